#include "core/platform/file_stamp.h"

#include "core/platform/system_calls.h"

namespace sourcescope {

std::optional<std::string> presentNameOf(const FileIdentity& file) {
  namespace fs = std::filesystem;
  const auto isIt = [&](const fs::path& path) {
    const std::optional<FileStamp> stamp = stampOf(path);
    return stamp && stamp->identity.device == file.device && stamp->identity.number == file.number;
  };
  const auto nameBy = [&](const fs::path& path) -> std::optional<std::string> {
    if (!isIt(path)) return std::nullopt;
    std::error_code gone;
    const fs::path name = fs::canonical(path, gone);
    // A network drive hides a deleted file under such a name for as long as it is open.
    const std::string leaf = name.filename().string();
    if (!isIt(name) || leaf.starts_with(".nfs") || leaf.starts_with(".fuse_hidden")) return std::nullopt;
    return name.string();
  };
  for (const fs::path& trace : system_calls::tracesOf(file)) {
    if (auto name = nameBy(trace)) return name;
  }
  std::error_code error;
  const fs::path folder = fs::absolute(file.path, error).parent_path();
  for (fs::directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
    if (auto name = nameBy(entry->path())) return name;
  }
  return std::nullopt;
}

}  // namespace sourcescope
