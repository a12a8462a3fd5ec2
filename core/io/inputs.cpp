#include "core/io/inputs.h"

#include <mutex>
#include <optional>
#include <set>
#include <vector>

namespace sourcescope {
namespace {

std::mutex filesReadMutex;
std::optional<std::set<std::string>> filesRead;

}  // namespace

void requireNotAnInput(const Path& output, std::span<const std::string> inputs) {
  for (const std::string& input : inputs) {
    std::error_code missing;
    if (std::filesystem::equivalent(input, output, missing)) {
      throw UsageError(output.string() +
                       ": This is also an input, and inputs are never changed. Choose another name.");
    }
  }
}

void protectFilesRead() {
  const std::scoped_lock lock(filesReadMutex);
  filesRead.emplace();
}

void noteFileRead(const Path& path) {
  const std::scoped_lock lock(filesReadMutex);
  if (filesRead) filesRead->insert(path.string());
}

void requireNotRead(const Path& output) {
  const std::scoped_lock lock(filesReadMutex);
  if (filesRead) requireNotAnInput(output, std::vector(filesRead->begin(), filesRead->end()));
}

}  // namespace sourcescope
