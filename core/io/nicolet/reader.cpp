#include "core/io/format.h"

namespace sourcescope::formats {

FileFormat nicoletFormat() {
  return {.title = "Nicolet", .extensions = {".data"}};
}

}  // namespace sourcescope::formats
