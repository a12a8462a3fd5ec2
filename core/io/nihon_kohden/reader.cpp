#include "core/io/format.h"

namespace sourcescope::formats {

FileFormat nihonKohdenFormat() {
  return {.title = "Nihon Kohden", .extensions = {".eeg"}};
}

}  // namespace sourcescope::formats
