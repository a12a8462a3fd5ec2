#include "core/platform/pending_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <cerrno>
#include <cstdio>
#include "core/platform/part_files.h"
#include "core/platform/posix/differences.h"

namespace sourcescope {

namespace {

// A writer locks its part.
void removeAbandonedParts(const std::filesystem::path& folder) {
  for (const std::filesystem::path& name : oldPartsIn(folder)) {
    const SystemFile part(open(name.c_str(), O_WRONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
    if (part.isOpen() && (flock(part.descriptor(), LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK))
      unlink(name.c_str());
  }
}

}  // namespace

std::error_code PendingFile::create() {
  const std::filesystem::path folder = path_.has_parent_path() ? path_.parent_path() : ".";
  removeAbandonedParts(folder);
  hidden_ = newPartIn(folder, getpid());
  file_ = system_calls::createNameless(folder);
  if (!file_.isOpen()) {
    file_ = SystemFile(open(hidden_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
    if (!file_.isOpen()) return lastSystemError();
    state_ = State::Hidden;
  }
  flock(file_.descriptor(), LOCK_EX | LOCK_NB);
  // A file that was private stays so.
  if (struct stat old{}; stat(path_.c_str(), &old) == 0) fchmod(file_.descriptor(), old.st_mode & 0777U);
  return {};
}

int PendingFile::duplicateDescriptor() const {
  return fcntl(file_.descriptor(), F_DUPFD_CLOEXEC, 0);
}

std::error_code PendingFile::sync() const {
  return system_calls::putOnDisk(file_);
}

std::error_code PendingFile::stage() {
  if (state_ == State::Nameless) {
    if (const std::error_code error = system_calls::giveName(file_, hidden_)) return error;
  }
  state_ = State::Hidden;
  return {};
}

// An exchange can be undone, and leaves the slow freeing of the old file until a whole set is in place.
std::error_code PendingFile::install() {
  if (system_calls::exchangeFiles(hidden_, path_)) {
    state_ = State::Exchanged;
    return {};
  }
  const bool existed = access(path_.c_str(), F_OK) == 0;
  if (rename(hidden_.c_str(), path_.c_str()) != 0) return lastSystemError();
  state_ = existed ? State::Replaced : State::Created;
  return {};
}

void PendingFile::takeBack() {
  if (state_ == State::Created) unlink(path_.c_str());
  if (state_ == State::Exchanged) system_calls::exchangeFiles(hidden_, path_);
}

void PendingFile::discard() {
  file_ = SystemFile();
  if (state_ == State::Hidden || state_ == State::Exchanged) unlink(hidden_.c_str());
  state_ = State::Nameless;
}

}  // namespace sourcescope
