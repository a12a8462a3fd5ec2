#include "core/io/format.h"

namespace sourcescope::formats {

FileFormat egiBinaryFormat() {
  return {.title = "EGI simple binary", .extensions = {".raw"}};
}

}  // namespace sourcescope::formats
