#pragma once

#include "core/data/time_axis.h"
#include "core/io/fif/measurement.h"

namespace sourcescope::fif {

/// The baseline that a block of epochs or an average states, on the samples of `axis`.
std::optional<Interval> readBaseline(const Node& block, const TimeAxis& axis);
/// Adds the trials of one block, each with an event at its time 0.
void readEpochs(const File& file, const Node& block, Measurement& measurement);

}  // namespace sourcescope::fif
