#pragma once

#include <optional>
#include "core/base/setting.h"
#include "core/numeric/linear_algebra.h"
#include "core/preprocess/prepared_data.h"

namespace sourcescope {

/// How a minimum norm fits the data as λ² runs over a logarithmic range.
struct RegularisationCurve {
  Eigen::VectorXd values;              ///< λ².
  Eigen::VectorXd residual;            ///< |b − L ŝ| in noise units.
  Eigen::VectorXd norm;                ///< |ŝ|, weighted by the prior.
  Eigen::VectorXd gcv;                 ///< Generalised cross-validation's prediction error.
  double sharpestBend = 0;             ///< Of log norm against log residual; it may be an end of the range.
  std::optional<double> lCurveCorner;  ///< The sharpest bend that straightens again on both sides.
  double gcvMinimum = 0;
  double fromSnr = 0;  ///< 1 / SNR², with SNR² the whitened power less the noise's 1.
};

/// `gram` has the rank as its trace; `factor` · `factor`ᵀ is the whitened data's second moment.
RegularisationCurve regularisationCurve(const Eigensystem& gram, const Eigen::MatrixXd& factor);

struct MethodInput;

struct ChosenRegularisation {
  double value = 0;
  bool followsWindow = false;
  Warnings warnings;
};

/// The `reg` parameter of the minimum-norm family, and its value for data with this `factor`.
Setting regularisationParameter();
ChosenRegularisation chooseRegularisation(const MethodInput& input, const Eigensystem& gram,
                                          const Eigen::MatrixXd& factor);

/// The same for a method whose weights follow the imaged data, so that its automatic λ² may follow them too.
ChosenRegularisation sparseRegularisation(const MethodInput& input, const Eigensystem& gram,
                                          const Eigen::MatrixXd& factor);

/// One λ² for all of a recording's conditions and times: from the SNR of its strongest response, but never
/// less than the head model's error.
double automaticRegularisation(const PreparedData& data, const Rules& rules);

}  // namespace sourcescope
