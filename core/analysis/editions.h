#pragma once

#include "core/analysis/image.h"

namespace sourcescope {

/// For an image that was made with the first defaults: in what today's would differ. Else nothing.
Warnings compareWithTodaysDefaults(const Image& image, const AnalysisSettings& settings);

}  // namespace sourcescope
