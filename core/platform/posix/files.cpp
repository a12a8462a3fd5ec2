// Opening files and asking about them, on Linux and macOS.
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <cstdlib>

#include "core/platform/file_stamp.h"
#include "core/platform/named_files.h"
#include "core/platform/system_calls.h"

namespace sourcescope {

namespace {

std::int64_t nanosecondsOf(const timespec& time) {
  // Unsigned, so that a time beyond the year 2262 wraps and does not overflow.
  constexpr std::uint64_t kPerSecond = 1'000'000'000;
  return static_cast<std::int64_t>(time.tv_sec * kPerSecond + time.tv_nsec);
}

std::optional<FileStamp> stampFrom(const struct stat& status, const std::string& name) {
  if (!S_ISREG(status.st_mode)) return std::nullopt;
#if defined(__APPLE__)
  const auto [modified, touched] = std::pair(status.st_mtimespec, status.st_ctimespec);
#else
  const auto [modified, touched] = std::pair(status.st_mtim, status.st_ctim);
#endif
  const FileIdentity identity{name, static_cast<std::uint64_t>(status.st_dev), status.st_ino, status.st_size,
                              nanosecondsOf(modified)};
  return FileStamp{identity, nanosecondsOf(touched)};
}

}  // namespace

SystemFile openForReading(const std::filesystem::path& path) {
  return SystemFile(open(path.c_str(), O_RDONLY | O_CLOEXEC));
}

std::optional<FileStamp> stampOf(const std::filesystem::path& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 ? stampFrom(status, path.string()) : std::nullopt;
}

std::optional<FileStamp> stampOf(const SystemFile& file, const std::string& name) {
  struct stat status {};
  return fstat(file.descriptor(), &status) == 0 ? stampFrom(status, name) : std::nullopt;
}

std::string system_calls::usualTemporaryFolder() {
  return "/tmp";
}

SystemFile system_calls::createTemporary(const std::string& folder) {
  std::string name = folder + "/sourcescope-XXXXXX";
  SystemFile file(mkostemp(name.data(), O_CLOEXEC));
  if (file.isOpen()) unlink(name.c_str());
  return file;
}

}  // namespace sourcescope
