#pragma once

#include <functional>

#include "core/data/stream.h"

namespace sourcescope {

/// The stretches of a stream that were recorded without a break. No filter or epoch reaches across two.
class Segments {
 public:
  explicit Segments(Index samples) : edges_{0, samples} {}
  /// Breaks at joins, and at both ends of gaps.
  explicit Segments(const Stream& stream);

  [[nodiscard]] SampleRange around(Index sample) const;

 private:
  std::vector<Index> edges_;
};

/// The stretches of a continuous stream that have no break and lie outside every bad span.
std::vector<SampleRange> soundStretches(const Stream& stream);

/// Epochs, or else averages, end to end as a continuous stream with an event at each one's time 0.
Stream endToEnd(const Stream& stream);

using SharedSamples = std::shared_ptr<const Raw>;

/// Passes continuous samples, or each epoch and average, through what `wrap` makes of them. It is called
/// whenever an epoch is read, so it must own all that it uses.
Stream wrapSamples(const Stream& stream, const std::function<SharedSamples(SharedSamples, Segments)>& wrap);

/// Reads `wanted`, which may reach beyond `segment`: there the samples are reflected through the segment's
/// end point, so that neither an offset nor a slope makes a step.
Eigen::MatrixXf readReflected(const Raw& source, SampleRange segment, SampleRange wanted);

}  // namespace sourcescope
