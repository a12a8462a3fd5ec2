#pragma once

#include <optional>
#include "core/compute/linear_algebra.h"
#include "core/inverse/parameter.h"

namespace sourcescope {

/// How a minimum norm fits the data as λ² runs over a logarithmic range.
struct RegularisationCurve {
  Eigen::VectorXd values;    ///< λ².
  Eigen::VectorXd residual;  ///< |b − L ŝ| in noise units.
  Eigen::VectorXd norm;      ///< |ŝ|, weighted by the prior.
  Eigen::VectorXd gcv;       ///< Generalised cross-validation's prediction error.
  double lCurveCorner = 0;   ///< Where log norm against log residual bends most.
  double gcvMinimum = 0;
  double fromSnr = 0;  ///< 1 / SNR², with SNR² the whitened power less the noise's 1.
};

/// `gram` has the rank as its trace; `factor` · `factor`ᵀ is the whitened data's second moment.
RegularisationCurve regularisationCurve(const Eigensystem& gram, const Eigen::MatrixXd& factor);

/// The `reg` parameter of the minimum-norm family, and its value.
Parameter regularisationParameter();
double chooseRegularisation(const Parameters& parameters, const RegularisationCurve& curve);

}  // namespace sourcescope
