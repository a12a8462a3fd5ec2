#include "core/io/format.h"

namespace sourcescope::formats {

FileFormat curryFormat() {
  return {.title = "Curry", .extensions = {".cdt"}};
}

}  // namespace sourcescope::formats
