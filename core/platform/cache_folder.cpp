#include "core/platform/cache_folder.h"

#include "core/platform/process.h"

namespace sourcescope {

std::optional<std::filesystem::path> cacheFolder() {
#if defined(_WIN32)
  constexpr std::pair kUsual("LOCALAPPDATA", "");
#elif defined(__APPLE__)
  constexpr std::pair kUsual("HOME", "Library/Caches");
#else
  constexpr std::pair kUsual("HOME", ".cache");
#endif
  for (const auto& [variable, below] : {std::pair("XDG_CACHE_HOME", ""), kUsual}) {
    const std::filesystem::path root = environmentVariable(variable).value_or("");
    if (root.is_absolute()) return root / below / "sourcescope";
  }
  return std::nullopt;
}

}  // namespace sourcescope
