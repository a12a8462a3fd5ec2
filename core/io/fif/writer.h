#pragma once

#include <string>

#include "core/data/recording.h"

namespace sourcescope::fif {

/// The bytes of an evoked FIF file with one average for each condition.
std::string writeAverages(const Recording& recording);

std::string writeNoiseCovariance(const NoiseCovariance& noise);

}  // namespace sourcescope::fif
