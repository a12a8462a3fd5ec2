#include "core/platform/pending_file.h"

#include <io.h>
#include <vector>
#include "core/platform/part_files.h"
#include "core/platform/windows/win32.h"

namespace sourcescope {

namespace {

bool moveFile(const std::filesystem::path& from, const std::filesystem::path& to, DWORD flags = 0) {
  return MoveFileExW(win32::longName(from).c_str(), win32::longName(to).c_str(),
                     flags | MOVEFILE_WRITE_THROUGH);
}

void removeFile(const std::filesystem::path& path) {
  DeleteFileW(win32::longName(path).c_str());
}

// Who may use the file. Empty if it is missing, or if its file system keeps no such list.
std::vector<char> permissionsOf(const std::filesystem::path& path) {
  const std::wstring name = win32::longName(path);
  DWORD size = 0;
  GetFileSecurityW(name.c_str(), DACL_SECURITY_INFORMATION, nullptr, 0, &size);
  std::vector<char> permissions(size);
  if (!GetFileSecurityW(name.c_str(), DACL_SECURITY_INFORMATION, permissions.data(), size, &size)) return {};
  return permissions;
}

}  // namespace

std::error_code PendingFile::create() {
  const std::filesystem::path folder = path_.has_parent_path() ? path_.parent_path() : ".";
  // A writer shares its part with nobody, so one that is in use stays.
  for (const std::filesystem::path& part : oldPartsIn(folder)) removeFile(part);
  hidden_ = newPartIn(folder, GetCurrentProcessId());
  // A file that was private stays so.
  std::vector<char> permissions = permissionsOf(path_);
  SECURITY_ATTRIBUTES security{sizeof security, permissions.empty() ? nullptr : permissions.data(), FALSE};
  file_ = win32::adopt(CreateFileW(win32::longName(hidden_).c_str(), GENERIC_WRITE, 0, &security, CREATE_NEW,
                                   FILE_ATTRIBUTE_NORMAL, nullptr));
  if (!file_.isOpen()) return lastSystemError();
  state_ = State::Hidden;
  return {};
}

int PendingFile::duplicateDescriptor() const {
  return file_.isOpen() ? _dup(file_.descriptor()) : -1;
}

std::error_code PendingFile::sync() const {
  return FlushFileBuffers(win32::handleOf(file_)) ? std::error_code() : win32::lastError();
}

// It has had its hidden name from the start, but can be renamed only once it is closed.
std::error_code PendingFile::stage() {
  file_ = SystemFile();
  return {};
}

// Unlike a move over the old file, ReplaceFile works while that is being read, and keeps it for `takeBack`.
std::error_code PendingFile::install() {
  if (moveFile(hidden_, path_)) {
    state_ = State::Created;
    return {};
  }
  if (GetLastError() != ERROR_ALREADY_EXISTS) return win32::lastError();
  const std::filesystem::path old = newPartIn(hidden_.parent_path(), GetCurrentProcessId());
  if (!ReplaceFileW(win32::longName(path_).c_str(), win32::longName(hidden_).c_str(),
                    win32::longName(old).c_str(), REPLACEFILE_IGNORE_MERGE_ERRORS, nullptr, nullptr)) {
    const std::error_code error = win32::lastError();
    // It may have got as far as moving the old file aside.
    moveFile(old, path_);
    return error;
  }
  hidden_ = old;
  state_ = State::Exchanged;
  return {};
}

void PendingFile::takeBack() {
  if (state_ == State::Created) removeFile(path_);
  if (state_ == State::Exchanged) moveFile(hidden_, path_, MOVEFILE_REPLACE_EXISTING);
}

void PendingFile::discard() {
  file_ = SystemFile();
  if (state_ == State::Hidden || state_ == State::Exchanged) removeFile(hidden_);
  state_ = State::Nameless;
}

}  // namespace sourcescope
