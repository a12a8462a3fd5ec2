#include "core/io/format.h"

namespace sourcescope::formats {

FileFormat xdfFormat() {
  return {.title = "XDF", .extensions = {".xdf"}};
}

}  // namespace sourcescope::formats
