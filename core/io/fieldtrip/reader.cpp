#include "core/io/format.h"

namespace sourcescope::formats {

FileFormat fieldTripFormat() {
  return {.title = "FieldTrip", .extensions = {".mat"}};
}

}  // namespace sourcescope::formats
