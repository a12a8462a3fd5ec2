#pragma once

#include "core/data/recording.h"
#include "core/io/fif/tree.h"

namespace sourcescope::fif {

/// The averages in a FIF file, or else its continuous data. Samples are calibrated and otherwise as stored.
Recording readRecording(const Node& root, const Job& job);

}  // namespace sourcescope::fif
