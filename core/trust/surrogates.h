#pragma once

#include "core/inverse/trials.h"
#include "core/numeric/random.h"
#include "core/trust/spatial_modes.h"

namespace sourcescope {

/// Surrogate data: like the imaged ones but of noise alone, in the spatial modes. To be quick a draw may be
/// shorter than the data, and hold only every `stride`th sample.
struct Surrogates {
  static constexpr Index kDraws = 160;

  std::string origin;  ///< For people.
  /// F with F Fᵀ the whitened noise that the data are measured against.
  Eigen::MatrixXd factor;
  /// Modes × (`baseline` + searched samples). Several threads may call it.
  std::function<Eigen::MatrixXf(Index number)> draw;
  Index baseline = 0;        ///< When there is one, each draw is measured against its own, as the data are.
  Eigen::MatrixXf observed;  ///< With a baseline: the data themselves, in the form of a draw.
  Index stride = 1;
  double repeats = 1;  ///< How many draws together have as many chances of a peak as the searched data.
};

/// From the differences between the trials, else the baseline, else the covariance; nothing when the noise is
/// only assumed. `residuals` are as `Evoked::residuals`.
std::optional<Surrogates> makeSurrogates(const PreparedData& data,
                                         const std::vector<Eigen::MatrixXf>& residuals, bool subtractBaseline,
                                         const SpatialModes& modes, const Job& job);

/// For the difference between two conditions: each draw deals their trials out again. Nothing when there are
/// too few for that, or when they do not differ.
std::optional<Surrogates> permutedSurrogates(const PreparedData& data, const Trials& first,
                                             const Trials& second, const SpatialModes& modes, const Job& job);

}  // namespace sourcescope
