#pragma once

#include <vector>

#include "core/data/stream.h"

namespace sourcescope {

/// The MEG and EEG channels; with `goodOnly`, those that are neither bad nor interpolated.
std::vector<Index> brainChannels(const Info& info, bool goodOnly);

std::vector<std::string> channelNamesOf(const Info& info, const std::vector<Index>& rows);

/// A change of each sample that mixes its channels.
struct SpatialChange {
  std::vector<Index> inputs;
  Eigen::MatrixXd weights;   ///< Signals × inputs.
  Eigen::MatrixXd patterns;  ///< Outputs × signals; empty when each output has a signal of its own.
  std::vector<Index> outputs;
  bool replaces = false;  ///< The outputs become patterns · signals. Otherwise they lose that.
};

/// An input that is NaN counts as zero, so that it takes no other channel with it.
Stream spatiallyChanged(const Stream& stream, const SpatialChange& change);

}  // namespace sourcescope
