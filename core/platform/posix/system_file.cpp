#include "core/platform/system_file.h"

#include <unistd.h>
#include <cerrno>

namespace sourcescope {

SystemFile::~SystemFile() {
  if (isOpen()) close(descriptor_);
}

std::ptrdiff_t SystemFile::readAt(std::ptrdiff_t offset, std::span<char> bytes,
                                  std::error_code& error) const {
  error.clear();
  std::ptrdiff_t done = 0;
  while (done < std::ssize(bytes)) {
    const ssize_t got = pread(descriptor_, bytes.data() + done, bytes.size() - done, offset + done);
    if (got < 0 && errno == EINTR) continue;
    if (got < 0) error = lastSystemError();
    if (got <= 0) break;
    done += got;
  }
  return done;
}

std::error_code SystemFile::writeAt(std::ptrdiff_t offset, std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = pwrite(descriptor_, bytes.data(), bytes.size(), offset);
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) return lastSystemError();
    if (written == 0) return std::make_error_code(std::errc::io_error);
    bytes.remove_prefix(written);
    offset += written;
  }
  return {};
}

}  // namespace sourcescope
