#pragma once

#include <memory>
#include "core/inverse/lead_forms.h"

namespace sourcescope {

/// A linear estimate from whitened data b: ŝ(r) = mixing(r) · L(r)ᵀ · transform · b. The weights themselves
/// are never stored, so that the lead field is shared by every regularisation value.
struct SpatialFilter {
  std::shared_ptr<const LeadField> field;  ///< L, in whatever basis `transform` leads to.
  Eigen::MatrixXd transform;
  Blocks mixing;

  /// W with ŝ = Wᵀ b: rank × components.
  [[nodiscard]] Eigen::MatrixXd weights(Index point) const;
  /// ŝ for one sample b: the components of each point in turn.
  [[nodiscard]] Eigen::VectorXf apply(const Eigen::VectorXd& sample) const;
  /// The second moment of Lᵀ · transform · b, where that of b is `factor` · `factor`ᵀ.
  [[nodiscard]] Blocks unmixedPower(const Eigen::MatrixXd& factor, const Job& job) const;
  /// The root mean square of |ŝ| at each point, for such data. One sample is its own factor.
  [[nodiscard]] Eigen::VectorXf amplitude(const Eigen::MatrixXd& factor, const Job& job) const;
  /// The mean square of |ŝ| for data whose second moment is `first`, over that for `second`. It is quicker
  /// when `share` · `first` + (1 − `share`) · `second` is what a beamformer was made from.
  [[nodiscard]] Eigen::VectorXf powerRatio(const Eigen::MatrixXd& first, const Eigen::MatrixXd& second,
                                           double share, const Job& job) const;
};

/// A x for each point's `mixing` A and its `components` entries x of `values`.
Eigen::VectorXf mixComponents(const Blocks& mixing, int components, const Eigen::VectorXf& values);

/// √tr(A Q Aᵀ) for each point's `mixing` A and `power` Q.
Eigen::VectorXf mixedAmplitude(const Blocks& mixing, const Blocks& power);

}  // namespace sourcescope
