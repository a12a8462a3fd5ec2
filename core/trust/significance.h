#pragma once

#include "core/trust/noise_draws.h"

namespace sourcescope {

inline constexpr double kSignificanceLevel = 0.05;

/// How strong noise alone gets anywhere in the brain at any searched time (docs/trust.md). Strength is the
/// power of one fixed sLORETA filter over that of its noise, so it does not depend on the method or its λ².
class NoiseLimit {
 public:
  /// For instants, and for windows of `windowSamples`.
  NoiseLimit(const NoiseDraws& draws, const BrainModes& modes, Index windowSamples, const Job& job);

  /// The strength at each point of whitened data whose second moment is `factor` · `factor`ᵀ.
  [[nodiscard]] Eigen::VectorXf strengths(const Eigen::MatrixXd& factor, const Job& job) const;
  [[nodiscard]] double strengthAt(Index point, const Eigen::MatrixXd& factor) const;
  /// The chance that noise reaches `strength`, in a window or at an instant.
  [[nodiscard]] double chance(double strength, bool instant = false) const;
  /// The strength in a window whose chance is kSignificanceLevel.
  [[nodiscard]] double critical() const;
  [[nodiscard]] const std::string& origin() const { return origin_; }

 private:
  SpatialFilter filter_;
  Eigen::VectorXf noise_;
  std::array<Eigen::VectorXd, 2>
      maxima_;  // the logarithm of each draw's greatest, ascending: windows, instants
  double repeats_;
  std::string origin_;
};

}  // namespace sourcescope
