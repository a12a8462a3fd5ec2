// Files and the process, where macOS goes beyond POSIX.
#include <crt_externs.h>
#include <fcntl.h>
#include <mach-o/dyld.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstdio>
#include <cstdlib>

#include "core/platform/posix/differences.h"
#include "core/platform/process.h"
#include "core/platform/system_calls.h"

namespace sourcescope {

void SystemFile::prefetch(std::ptrdiff_t offset, std::ptrdiff_t count) const {
  radvisory advice{offset, static_cast<int>(std::min<std::ptrdiff_t>(count, INT_MAX))};
  if (isOpen()) fcntl(descriptor_, F_RDADVISE, &advice);
}

namespace system_calls {

// No file system of macOS has such files, so every output starts under its hidden name.
SystemFile createNameless(const std::filesystem::path& /*folder*/) {
  return {};
}

std::error_code giveName(const SystemFile& /*nameless*/, const std::filesystem::path& /*name*/) {
  return std::make_error_code(std::errc::not_supported);
}

bool exchangeFiles(const std::filesystem::path& one, const std::filesystem::path& other) {
  return renamex_np(one.c_str(), other.c_str(), RENAME_SWAP) == 0;
}

// Here fsync stops at the drive's cache. It is all that some network drives offer.
std::error_code putOnDisk(const SystemFile& file) {
  const bool done = fcntl(file.descriptor(), F_FULLFSYNC) == 0 || fsync(file.descriptor()) == 0;
  return done ? std::error_code() : lastSystemError();
}

std::error_code reserve(const SystemFile& file, std::ptrdiff_t bytes) {
  const off_t length = lseek(file.descriptor(), 0, SEEK_END);
  if (length >= bytes) return {};
  fstore_t room{F_ALLOCATEALL, F_PEOFPOSMODE, 0, bytes - length, 0};
  // A file system that cannot promise the room reports a full disk when it is written to.
  if (fcntl(file.descriptor(), F_PREALLOCATE, &room) != 0 && errno != ENOTSUP) return lastSystemError();
  return ftruncate(file.descriptor(), bytes) == 0 ? std::error_code() : lastSystemError();
}

std::vector<std::filesystem::path> tracesOf(const FileIdentity& /*file*/) {
  std::vector<std::filesystem::path> held;
  std::error_code error;
  for (std::filesystem::directory_iterator entry("/dev/fd", error), end; entry != end;
       entry.increment(error)) {
    std::array<char, PATH_MAX> name{};
    if (fcntl(std::atoi(entry->path().filename().c_str()), F_GETPATH, name.data()) == 0)
      held.emplace_back(name.data());
  }
  return held;
}

std::filesystem::path programFile() {
  std::uint32_t size = 0;
  _NSGetExecutablePath(nullptr, &size);
  std::string name(size, '\0');
  if (_NSGetExecutablePath(name.data(), &size) != 0) return {};
  std::error_code unknown;
  return std::filesystem::canonical(name.c_str(), unknown);
}

std::vector<std::string> dataFolders() {
  std::vector<std::string> folders{"/Library/Application Support", "/opt/homebrew/share", "/usr/local/share"};
  if (const auto home = environmentVariable("HOME")) folders.insert(folders.begin(), *home + folders.front());
  return folders;
}

// A shared library cannot link `environ` here.
char** environment() {
  return *_NSGetEnviron();
}

}  // namespace system_calls
}  // namespace sourcescope
