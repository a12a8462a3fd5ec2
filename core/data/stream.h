#pragma once

#include <memory>

#include "core/data/raw.h"
#include "core/data/recording.h"
#include "core/data/time_axis.h"
#include "core/numeric/parallel.h"

namespace sourcescope {

/// A recording that may be longer than memory.
///
/// With continuous data `header.conditions` is empty. Averages and epochs stay in the header;
/// `samples` then gives the epochs end to end or, without epochs, the first average.
struct Stream {
  Recording header;
  std::shared_ptr<const Raw> samples;  ///< Never null; annotations alone have no samples.
};

Stream streamOf(Recording recording);

/// A continuous recording of the samples in `range`. Its `firstTime` is the stretch's time in the stream; its
/// events are those that touch the stretch, counted as always from its own first sample.
Recording loadStretch(const Stream& stream, SampleRange range, const Job& job = {});
/// The inverse of streamOf.
Recording loadAll(const Stream& stream, const Job& job = {});

/// Calls `use(first, samples)` for consecutive pieces of a few megabytes, and reports progress as `step`.
/// Every piece but the last holds a multiple of `unit` samples.
void forEachPiece(const Stream& stream, Index unit, std::string_view step, const Job& job,
                  const std::function<void(Index first, const Eigen::MatrixXf& samples)>& use);

}  // namespace sourcescope
