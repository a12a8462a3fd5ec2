#pragma once

#include "core/detect/waves.h"

namespace sourcescope {

/// One field with one course, both after the Ricker kernel of `width`, which leaves out the slow background.
struct SpikeTemplate {
  double width = 0;
  Eigen::VectorXf field;   ///< In the modes, of unit length.
  Eigen::VectorXf course;  ///< With the peak in its middle.
};

/// Of the average of the spikes that peak at `times`.
SpikeTemplate templateOf(const ScanSignals& signals, const std::vector<double>& times, const Job& job);

/// Of the spike that peaks at `time`, at the `width` of its cluster's template.
Signature signatureAt(const ScanSignals& signals, double time, double width);

/// Where a block repeats the template.
std::vector<Transient> findMatches(const ScanSignals& signals, const ScanBlock& block,
                                   const SpikeTemplate& wanted, double leastScore);

}  // namespace sourcescope
