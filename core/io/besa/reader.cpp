#include "core/io/format.h"

namespace sourcescope::formats {

FileFormat besaFormat() {
  return {.title = "BESA", .extensions = {".avr"}};
}

}  // namespace sourcescope::formats
