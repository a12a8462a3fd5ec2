#include "core/io/inputs.h"

namespace sourcescope {

void requireNotAnInput(const Path& output, std::span<const std::string> inputs) {
  for (const std::string& input : inputs) {
    std::error_code missing;
    if (std::filesystem::equivalent(input, output, missing)) {
      throw UsageError(output.string() +
                       ": This is also an input, and inputs are never changed. Choose another name.");
    }
  }
}

}  // namespace sourcescope
