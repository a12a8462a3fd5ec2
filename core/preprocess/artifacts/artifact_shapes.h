#pragma once

#include <vector>

#include "core/base/units.h"

namespace sourcescope {

// Blinks and heartbeats in one trace: an EOG or ECG channel, or a component. Either polarity will do.

/// The samples at which one-sided deflections of a blink's width peak; none unless they dominate the trace.
std::vector<Index> findBlinks(const Eigen::VectorXf& trace, double rate);

/// The samples of sharp peaks that recur as a heart's do; none unless they go on through the trace.
std::vector<Index> findHeartbeats(const Eigen::VectorXf& trace, double rate);

/// The mean of the columns from `reach` before to `reach` after each of the `samples` that has room for that.
Eigen::MatrixXf meanAround(const Eigen::MatrixXf& data, const std::vector<Index>& samples, Index reach);

}  // namespace sourcescope
