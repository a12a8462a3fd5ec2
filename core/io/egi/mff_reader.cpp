#include "core/io/format.h"

namespace sourcescope::formats {

FileFormat egiMffFormat() {
  return {.title = "EGI MFF", .extensions = {".mff"}};
}

}  // namespace sourcescope::formats
