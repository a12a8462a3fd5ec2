#pragma once

#include "core/base/job.h"
#include "core/data/stream.h"

namespace sourcescope {

/// What artifacts are learnt from: up to ten minutes from all over a recording, without its bad spans, above
/// 1 Hz, and at no more than 500 samples a second. Drift would otherwise outweigh everything else.
struct TrainingSamples {
  Eigen::MatrixXf data;  ///< All channels × samples, with the pieces end to end. It holds no NaN.
  double rate = 0;

  [[nodiscard]] double seconds() const { return static_cast<double>(data.cols()) / rate; }
};

/// Continuous, with epochs end to end, and above 1 Hz.
Stream highPassedCopy(const Stream& stream);

/// Averages, and data with too few sound samples, are an InputError.
TrainingSamples trainingSamplesOf(const Stream& stream, const Job& job);

}  // namespace sourcescope
