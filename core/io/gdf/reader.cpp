#include "core/io/format.h"

namespace sourcescope::formats {

FileFormat gdfFormat() {
  return {.title = "GDF", .extensions = {".gdf"}};
}

}  // namespace sourcescope::formats
