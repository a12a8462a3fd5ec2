#pragma once

#include "core/detect/waves.h"

namespace sourcescope {

/// Every brief peak of a block that stands out from the background and has the field of one source in the
/// brain (docs/spikes.md, "How spikes are found"). One wave may be there several times.
std::vector<Transient> findTransients(const ScanSignals& signals, const ScanBlock& block, double leastScore);

/// Fills in what follows from the sample `peak` of the block and from its `field` at the sensors.
void describeField(Transient& transient, const ScanSignals& signals, const ScanBlock& block, Index peak,
                   const Eigen::VectorXf& field);

/// One for each wave, by time: without the lobes beside a peak, and without the slow wave that follows it.
std::vector<Transient> separateTransients(std::vector<Transient> transients);

}  // namespace sourcescope
