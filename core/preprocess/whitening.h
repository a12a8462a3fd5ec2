#pragma once

#include <optional>

#include "core/base/job.h"
#include "core/preprocess/projector.h"

namespace sourcescope {

/// One modality's channels: MEG and EEG are whitened apart, as their noise is taken to be independent.
struct WhiteningInput {
  std::vector<ChannelType> types;
  Projection projection;
  /// Where EEG channels share electrodes, it makes noise that is white at the electrodes white again. It
  /// includes the projection. Otherwise it is empty.
  Eigen::MatrixXd balance;
  Eigen::MatrixXd noise;
  /// Samples that show which dimensions the data have. Each recording's stretch has zero mean.
  Eigen::MatrixXf samples;
  Index stretches = 1;
  std::optional<Index> knownRank;
  /// False when the noise has too few samples to show which dimensions the data lack.
  bool noiseShowsRank = true;
};

enum class RankSource { Projectors, Known, Data, Noise };

/// The dimensions that the data have, along the principal axes of their noise.
struct NoiseAxes {
  Eigen::MatrixXd axes;       ///< Rank × channels. It includes the projector, and scales the types alike.
  Eigen::VectorXd variances;  ///< Largest first.
  RankSource rankSource = RankSource::Projectors;

  /// The variances, each moved by a `share` of the way to their mean.
  [[nodiscard]] Eigen::VectorXd shrunk(double share) const;
};

/// For channels that are `weights` × the electrodes' potentials. Sets the balance, and also projects out what
/// is zero by construction, such as the sum around a closed bipolar chain.
void balanceDerivations(WhiteningInput& input, const Eigen::MatrixXd& weights);

NoiseAxes findNoiseAxes(const WhiteningInput& input, const Job& job);

/// The number of `eigenvalues` (largest first) before their sharpest fall, if that is over 10⁴ and leaves at
/// least `fewest`. Removed dimensions fall to rounding error; the spectrum of noise declines smoothly.
std::optional<Index> rankAtGap(const Eigen::VectorXd& eigenvalues, Index fewest);

}  // namespace sourcescope
