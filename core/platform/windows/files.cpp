// Opening files and asking about them, on Windows.
#include <random>

#include "core/base/text.h"
#include "core/platform/file_stamp.h"
#include "core/platform/named_files.h"
#include "core/platform/system_calls.h"
#include "core/platform/windows/win32.h"

namespace sourcescope {

namespace {

// Windows counts steps of 100 ns since 1601. Unsigned, so that a far time wraps and does not overflow.
std::int64_t nanosecondsOf(LARGE_INTEGER time) {
  constexpr std::uint64_t kStepsTo1970 = 116'444'736'000'000'000;
  return static_cast<std::int64_t>((static_cast<std::uint64_t>(time.QuadPart) - kStepsTo1970) * 100);
}

std::uint64_t fromHalves(DWORD high, DWORD low) {
  return std::uint64_t{high} << 32U | low;
}

// This needs no right to read, and opens folders too.
SystemFile openToAsk(const std::filesystem::path& path) {
  return win32::adopt(CreateFileW(win32::longName(path).c_str(), FILE_READ_ATTRIBUTES, win32::kShareAll,
                                  nullptr, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS, nullptr));
}

}  // namespace

SystemFile openForReading(const std::filesystem::path& path) {
  return win32::adopt(CreateFileW(win32::longName(path).c_str(), GENERIC_READ, win32::kShareAll, nullptr,
                                  OPEN_EXISTING, FILE_ATTRIBUTE_NORMAL, nullptr));
}

std::optional<FileStamp> stampOf(const std::filesystem::path& path) {
  return stampOf(openToAsk(path), path.string());
}

std::optional<FileStamp> stampOf(const SystemFile& file, const std::string& name) {
  HANDLE handle = win32::handleOf(file);
  BY_HANDLE_FILE_INFORMATION about{};
  FILE_BASIC_INFO times{};
  if (!file.isOpen() || GetFileType(handle) != FILE_TYPE_DISK ||
      !GetFileInformationByHandle(handle, &about) ||
      (about.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY) != 0 ||
      !GetFileInformationByHandleEx(handle, FileBasicInfo, &times, sizeof times))
    return std::nullopt;
  const FileIdentity identity{name, about.dwVolumeSerialNumber,
                              fromHalves(about.nFileIndexHigh, about.nFileIndexLow),
                              static_cast<std::int64_t>(fromHalves(about.nFileSizeHigh, about.nFileSizeLow)),
                              nanosecondsOf(times.LastWriteTime)};
  return FileStamp{identity, nanosecondsOf(times.ChangeTime)};
}

std::string system_calls::usualTemporaryFolder() {
  std::wstring folder(MAX_PATH + 1, L'\0');
  folder.resize(GetTempPathW(MAX_PATH + 1, folder.data()));
  return win32::utf8(folder);
}

// It has a name while it is open, but the system removes it even after a kill.
SystemFile system_calls::createTemporary(const std::string& folder) {
  const std::string name =
      concat(folder, "/sourcescope-", GetCurrentProcessId(), "-", std::random_device()());
  return win32::adopt(CreateFileW(win32::longName(win32::wide(name)).c_str(), GENERIC_READ | GENERIC_WRITE, 0,
                                  nullptr, CREATE_NEW, FILE_FLAG_DELETE_ON_CLOSE, nullptr));
}

std::error_code system_calls::reserve(const SystemFile& file, std::ptrdiff_t bytes) {
  HANDLE handle = win32::handleOf(file);
  FILE_END_OF_FILE_INFO end{};
  if (!GetFileSizeEx(handle, &end.EndOfFile)) return win32::lastError();
  if (end.EndOfFile.QuadPart >= bytes) return {};
  end.EndOfFile.QuadPart = bytes;
  return SetFileInformationByHandle(handle, FileEndOfFileInfo, &end, sizeof end) ? std::error_code()
                                                                                 : win32::lastError();
}

// NTFS finds a file by its number, given any other file of the same volume.
std::vector<std::filesystem::path> system_calls::tracesOf(const FileIdentity& file) {
  std::error_code unknown;
  const SystemFile volume = openToAsk(std::filesystem::absolute(win32::wide(file.path), unknown).root_path());
  if (!volume.isOpen()) return {};
  FILE_ID_DESCRIPTOR number{sizeof(FILE_ID_DESCRIPTOR), FileIdType};
  number.FileId.QuadPart = static_cast<LONGLONG>(file.number);
  const SystemFile found = win32::adopt(
      OpenFileById(win32::handleOf(volume), &number, FILE_READ_ATTRIBUTES, win32::kShareAll, nullptr, 0));
  if (!found.isOpen()) return {};
  std::wstring name(GetFinalPathNameByHandleW(win32::handleOf(found), nullptr, 0, 0), L'\0');
  name.resize(
      GetFinalPathNameByHandleW(win32::handleOf(found), name.data(), static_cast<DWORD>(name.size()), 0));
  // The name comes in its long form, which people and sessions should not see.
  if (name.starts_with(LR"(\\?\UNC\)")) return {L'\\' + name.substr(7)};
  return {name.starts_with(LR"(\\?\)") ? name.substr(4) : name};
}

}  // namespace sourcescope
