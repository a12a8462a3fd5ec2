#include "core/io/format.h"

namespace sourcescope::formats {

FileFormat micromedFormat() {
  return {.title = "Micromed", .extensions = {".trc"}};
}

}  // namespace sourcescope::formats
