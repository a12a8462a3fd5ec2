#pragma once

#include "core/data/stream.h"
#include "core/io/common/binary.h"

namespace sourcescope::formats {

/// Consecutive samples in a file, in blocks that hold `run` samples of each channel in turn. A run of 1 is
/// multiplexed data.
struct Extent {
  SharedFile file;
  Index offset = 0;  ///< Bytes.
  Encoding encoding;
  SampleRange range;
  Index run = 1;
};

/// Reads on demand: value = scale · (stored − zero), for each channel. The extents are in order of time, and
/// samples between them are zero.
std::shared_ptr<const Raw> storedSamples(std::vector<Extent> extents, Eigen::VectorXd scale,
                                         Eigen::VectorXd zero = {});

void requireSamples(const Raw& source, Index first, Index count);

/// How many samples of `bytesPerSample` there are in `bytes`, but no more than the header's `stated` number.
/// A shortfall is a warning; none at all is an InputError.
Index soundSamples(Index bytes, Index bytesPerSample, std::optional<Index> stated, Warnings& warnings);

/// Turns a continuous stream into equally long epochs, one for each name, with an average for each different
/// name. An epoch with an empty name joins no average.
void cutIntoEpochs(Stream& stream, const std::vector<std::string>& names, double firstTime, const Job& job);
/// Fills `conditions` from `epochs` in that way.
void averageNamedEpochs(Recording& recording, const Job& job = {});

}  // namespace sourcescope::formats
