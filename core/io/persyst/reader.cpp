#include "core/io/format.h"

namespace sourcescope::formats {

FileFormat persystFormat() {
  return {.title = "Persyst", .extensions = {".lay"}};
}

}  // namespace sourcescope::formats
