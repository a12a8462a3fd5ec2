#include "core/io/files.h"

#include <zlib.h>

#include <algorithm>
#include <memory>
#include <system_error>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/output.h"
#include "core/platform/memory.h"
#include "core/platform/system_file.h"

namespace sourcescope {
namespace {

constexpr size_t kChunk = size_t{4} << 20U;

// Unpacks the rest without keeping it, and goes back.
void requireBoundedRest(gzFile file, const Job& job) {
  const auto start = gztell(file);
  std::string piece(size_t{1} << 20U, '\0');
  while (gzread(file, piece.data(), piece.size()) > 0) {
    job.throwIfStopped();
    limits::require(limits::kUnpackedBytes, static_cast<double>(gztell(file)));
  }
  gzseek(file, start, SEEK_SET);
}

}  // namespace

std::string readFile(const Path& path, const Job& job) {
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (status.type() == std::filesystem::file_type::not_found) {
    throw InputError("The file does not exist. Check its name and folder.");
  }
  if (std::filesystem::is_directory(status)) throw InputError("This is a folder. Choose a file in it.");
  const std::unique_ptr<gzFile_s, decltype(&gzclose)> file(gzopen(path.string().c_str(), "rb"), &gzclose);
  if (!file) throw InputError(concat("The file cannot be opened: ", lastSystemError().message(), "."));
  noteFileRead(path);
  const std::uintmax_t stored = std::filesystem::is_regular_file(status) ? file_size(path, error) : 0;
  const size_t chunk = std::clamp<size_t>(stored, 4096, kChunk);
  gzbuffer(file.get(), std::min<size_t>(chunk, 1U << 18U));

  std::string content;
  // A pipe cannot be read twice.
  bool mayCount = stored > 0;
  for (int count = 1; count > 0;) {
    const auto consumed = static_cast<double>(gzoffset(file.get()));
    job.report("Reading", consumed / std::max(static_cast<double>(stored), 1.0));
    const size_t size = content.size();
    // No measurement packs this well, so its size is learnt before it takes more memory.
    if (mayCount && size > 8 * kChunk && static_cast<double>(size) > 20 * consumed) {
      requireBoundedRest(file.get(), job);
      mayCount = false;
    }
    if (size > stored) limits::require(limits::kUnpackedBytes, static_cast<double>(size));
    requireMemory(3.0 * static_cast<double>(std::max<std::uintmax_t>(size, stored)), "Reading the file",
                  "Use a smaller file, or a computer with more memory.");
    content.resize(size + chunk);
    count = gzread(file.get(), content.data() + size, chunk);
    content.resize(size + std::max(count, 0));
  }
  int code = Z_OK;
  gzerror(file.get(), &code);
  if (code == Z_ERRNO)
    throw InputError(concat("The file cannot be read: ", lastSystemError().message(), "."));
  if (code == Z_BUF_ERROR) throw InputError("The file is truncated: its gzip data end early. Copy it again.");
  if (code != Z_OK) throw InputError("The file's gzip data are damaged. Copy it again.");
  if (content.empty()) throw InputError("The file is empty. Copy or export it again.");
  return content;
}

void writeFile(const Path& path, std::string_view content) {
  OutputFile file(path);
  file.append(content);
  file.commit();
}

}  // namespace sourcescope
