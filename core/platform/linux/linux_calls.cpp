// Files and the process, where Linux goes beyond POSIX.
#include <fcntl.h>
#include <unistd.h>
#include <cstdio>

#include "core/base/text.h"
#include "core/platform/posix/differences.h"
#include "core/platform/process.h"
#include "core/platform/system_calls.h"

namespace sourcescope {

void SystemFile::prefetch(std::ptrdiff_t offset, std::ptrdiff_t count) const {
  if (isOpen()) posix_fadvise(descriptor_, offset, count, POSIX_FADV_WILLNEED);
}

namespace system_calls {

namespace {

std::string descriptorPath(const SystemFile& file) {
  return concat("/proc/self/fd/", file.descriptor());
}

}  // namespace

SystemFile createNameless(const std::filesystem::path& folder) {
  SystemFile file(open(folder.c_str(), O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666));
  // Without /proc it could never get a name.
  if (file.isOpen() && access(descriptorPath(file).c_str(), F_OK) != 0) return {};
  return file;
}

std::error_code giveName(const SystemFile& nameless, const std::filesystem::path& name) {
  return linkat(AT_FDCWD, descriptorPath(nameless).c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0
             ? std::error_code()
             : lastSystemError();
}

bool exchangeFiles(const std::filesystem::path& one, const std::filesystem::path& other) {
  return renameat2(AT_FDCWD, one.c_str(), AT_FDCWD, other.c_str(), RENAME_EXCHANGE) == 0;
}

std::error_code putOnDisk(const SystemFile& file) {
  return fsync(file.descriptor()) == 0 ? std::error_code() : lastSystemError();
}

std::error_code reserve(const SystemFile& file, std::ptrdiff_t bytes) {
  return {posix_fallocate(file.descriptor(), 0, bytes), std::generic_category()};
}

std::vector<std::filesystem::path> tracesOf(const FileIdentity& /*file*/) {
  std::vector<std::filesystem::path> held;
  std::error_code error;
  for (std::filesystem::directory_iterator entry("/proc/self/fd", error), end; entry != end;
       entry.increment(error))
    held.push_back(entry->path());
  return held;
}

std::filesystem::path programFile() {
  std::error_code unknown;
  return std::filesystem::read_symlink("/proc/self/exe", unknown);
}

std::vector<std::string> dataFolders() {
  std::vector<std::string> folders =
      split(environmentVariable("XDG_DATA_DIRS").value_or("") + ":/usr/local/share:/usr/share", ':');
  std::erase(folders, "");
  return folders;
}

char** environment() {
  return environ;
}

}  // namespace system_calls
}  // namespace sourcescope
