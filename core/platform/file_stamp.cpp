#include "core/platform/file_stamp.h"

#include <sys/stat.h>

namespace sourcescope {

namespace {

std::int64_t nanosecondsOf(const timespec& time) {
  // Unsigned, so that a time beyond the year 2262 wraps and does not overflow.
  constexpr std::uint64_t kPerSecond = 1'000'000'000;
  return static_cast<std::int64_t>(time.tv_sec * kPerSecond + time.tv_nsec);
}

std::optional<FileStamp> stampFrom(const struct stat& status, const std::string& name) {
  if (!S_ISREG(status.st_mode)) return std::nullopt;
  const FileIdentity identity{name, status.st_dev, status.st_ino, status.st_size,
                              nanosecondsOf(status.st_mtim)};
  return FileStamp{identity, nanosecondsOf(status.st_ctim)};
}

}  // namespace

std::optional<FileStamp> stampOf(const std::filesystem::path& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 ? stampFrom(status, path.string()) : std::nullopt;
}

std::optional<FileStamp> stampOf(const SystemFile& file, const std::string& name) {
  struct stat status {};
  return fstat(file.descriptor(), &status) == 0 ? stampFrom(status, name) : std::nullopt;
}

std::optional<std::string> presentNameOf(const FileIdentity& file) {
  namespace fs = std::filesystem;
  const auto isIt = [&](const fs::path& path) {
    const std::optional<FileStamp> stamp = stampOf(path);
    return stamp && stamp->identity.device == file.device && stamp->identity.number == file.number;
  };
  std::error_code error;
  for (const fs::path& folder : {fs::path("/proc/self/fd"), fs::absolute(file.path, error).parent_path()}) {
    for (fs::directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
      if (!isIt(entry->path())) continue;
      const fs::path name = fs::canonical(entry->path(), error);
      // A network drive hides a deleted file under such a name for as long as it is open.
      const std::string leaf = name.filename().string();
      if (isIt(name) && !leaf.starts_with(".nfs") && !leaf.starts_with(".fuse_hidden")) return name.string();
    }
  }
  return std::nullopt;
}

}  // namespace sourcescope
