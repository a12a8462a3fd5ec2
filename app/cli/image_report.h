#pragma once

#include "app/cli/command.h"

namespace sourcescope::cli {

/// What `image` prints: the settings in use, the peaks, and what was assumed.
Report reportImage(const Image& image);

Json dipoleAsJson(const FittedDipole& dipole);
/// 0.5 as "50 %".
std::string formatShare(double share);

}  // namespace sourcescope::cli
