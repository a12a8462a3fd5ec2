#include "core/platform/system_file.h"

#include <io.h>
#include <algorithm>
#include "core/platform/windows/win32.h"

namespace sourcescope {

namespace {

OVERLAPPED positionAt(std::ptrdiff_t offset) {
  OVERLAPPED position{};
  position.Offset = static_cast<DWORD>(offset);
  position.OffsetHigh = static_cast<DWORD>(offset >> 32);
  return position;
}

// A call counts its bytes in 32 bits.
DWORD oneCallOf(std::size_t bytes) {
  return static_cast<DWORD>(std::min<std::size_t>(bytes, 1U << 30U));
}

}  // namespace

SystemFile::~SystemFile() {
  if (isOpen()) _close(descriptor_);
}

std::ptrdiff_t SystemFile::readAt(std::ptrdiff_t offset, std::span<char> bytes,
                                  std::error_code& error) const {
  error.clear();
  std::ptrdiff_t done = 0;
  while (done < std::ssize(bytes)) {
    OVERLAPPED position = positionAt(offset + done);
    DWORD got = 0;
    if (!ReadFile(win32::handleOf(*this), bytes.data() + done, oneCallOf(bytes.size() - done), &got,
                  &position) &&
        GetLastError() != ERROR_HANDLE_EOF)
      error = win32::lastError();
    if (error || got == 0) break;
    done += got;
  }
  return done;
}

std::error_code SystemFile::writeAt(std::ptrdiff_t offset, std::string_view bytes) const {
  while (!bytes.empty()) {
    OVERLAPPED position = positionAt(offset);
    DWORD written = 0;
    if (!WriteFile(win32::handleOf(*this), bytes.data(), oneCallOf(bytes.size()), &written, &position))
      return win32::lastError();
    if (written == 0) return std::make_error_code(std::errc::io_error);
    bytes.remove_prefix(written);
    offset += written;
  }
  return {};
}

// Windows takes no such hint for a file that is not mapped, and reads ahead by itself.
void SystemFile::prefetch(std::ptrdiff_t /*offset*/, std::ptrdiff_t /*count*/) const {}

}  // namespace sourcescope
