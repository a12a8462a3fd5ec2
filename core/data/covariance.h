#pragma once

#include "core/data/info.h"

namespace sourcescope {

/// Of single trials at the named channels: of their noise, or of their samples in a window.
struct Covariance {
  std::vector<std::string> channels;
  Eigen::MatrixXd matrix;
  int degreesOfFreedom = 0;
  std::vector<Projector> projectors;
  std::vector<std::string> badChannels;
  /// Set when it was estimated here from a noise recording: how many independent samples that had.
  std::optional<double> independentSamples;
  bool ofImagedTrials = false;  ///< It is of the baselines of the very trials that are imaged.
};

}  // namespace sourcescope
