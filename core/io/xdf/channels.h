#pragma once

#include "core/data/recording.h"
#include "core/io/xdf/chunks.h"

namespace sourcescope::formats::xdf {

/// Adds a stream's channels, with what its header says of their places, reference and filters. Returns their
/// factors to SI.
Eigen::VectorXd addChannels(const Source& source, Recording& recording);

}  // namespace sourcescope::formats::xdf
