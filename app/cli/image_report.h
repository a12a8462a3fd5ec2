#pragma once

#include "app/cli/command.h"

namespace sourcescope::cli {

/// What `image` prints: the settings in use, the peaks, and what was assumed.
Report reportImage(const Image& image);

}  // namespace sourcescope::cli
