#pragma once

#ifndef NOMINMAX
#define NOMINMAX
#endif
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

#include <filesystem>
#include <string>
#include "core/platform/system_file.h"

// What the Windows side shares. It calls only the wide functions, so it does not depend on the code page.
namespace sourcescope::win32 {

std::wstring wide(std::string_view text);
std::string utf8(std::wstring_view text);

/// An absolute path in the form that may be longer than 260 characters.
std::wstring longName(const std::filesystem::path& path);

/// Why the last call failed, in the words that other systems use. It also sets `errno`, for
/// `lastSystemError`.
std::error_code lastError();

/// Others may read, write, rename and delete the file meanwhile, as on other systems.
constexpr DWORD kShareAll = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;

/// Takes over what CreateFile has just returned, failure included.
SystemFile adopt(HANDLE handle);
HANDLE handleOf(const SystemFile& file);

}  // namespace sourcescope::win32
