#include "core/platform/windows/win32.h"

#include <fcntl.h>
#include <io.h>
#include <cerrno>

namespace sourcescope::win32 {

std::wstring wide(std::string_view text) {
  const auto length = static_cast<int>(text.size());
  std::wstring result(MultiByteToWideChar(CP_UTF8, 0, text.data(), length, nullptr, 0), L'\0');
  MultiByteToWideChar(CP_UTF8, 0, text.data(), length, result.data(), static_cast<int>(result.size()));
  return result;
}

std::string utf8(std::wstring_view text) {
  const auto convert = [&](char* target, std::size_t room) {
    return WideCharToMultiByte(CP_UTF8, 0, text.data(), static_cast<int>(text.size()), target,
                               static_cast<int>(room), nullptr, nullptr);
  };
  std::string result(convert(nullptr, 0), '\0');
  convert(result.data(), result.size());
  return result;
}

std::wstring longName(const std::filesystem::path& path) {
  std::wstring full(GetFullPathNameW(path.c_str(), 0, nullptr, nullptr), L'\0');
  full.resize(GetFullPathNameW(path.c_str(), static_cast<DWORD>(full.size()), full.data(), nullptr));
  if (full.empty() || full.starts_with(LR"(\\?\)") || full.starts_with(LR"(\\.\)")) return full;
  return full.starts_with(LR"(\\)") ? LR"(\\?\UNC)" + full.substr(1) : LR"(\\?\)" + full;
}

std::error_code lastError() {
  const std::error_code error(static_cast<int>(GetLastError()), std::system_category());
  const std::error_condition general = error.default_error_condition();
  const bool known = general.category() == std::generic_category();
  errno = known ? general.value() : EIO;
  return known ? lastSystemError() : error;
}

SystemFile adopt(HANDLE handle) {
  if (handle == INVALID_HANDLE_VALUE) {
    lastError();
    return {};
  }
  const int descriptor = _open_osfhandle(reinterpret_cast<std::intptr_t>(handle), _O_BINARY | _O_NOINHERIT);
  if (descriptor < 0) CloseHandle(handle);
  return SystemFile(descriptor);
}

HANDLE handleOf(const SystemFile& file) {
  // The C library would end the process for a descriptor that is not open.
  return file.isOpen() ? reinterpret_cast<HANDLE>(_get_osfhandle(file.descriptor())) : nullptr;
}

}  // namespace sourcescope::win32
