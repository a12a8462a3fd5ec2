#include "core/platform/system_file.h"

#include <cerrno>

namespace sourcescope {

std::error_code lastSystemError() {
  return {errno, std::generic_category()};
}

SystemFile& SystemFile::operator=(SystemFile&& other) noexcept {
  const SystemFile closed(std::exchange(descriptor_, std::exchange(other.descriptor_, -1)));
  return *this;
}

}  // namespace sourcescope
