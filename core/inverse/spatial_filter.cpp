#include "core/inverse/spatial_filter.h"

#include <algorithm>
#include <cmath>

#include "core/numeric/linear_algebra.h"

namespace sourcescope {

Eigen::MatrixXd SpatialFilter::weights(Index point) const {
  const int components = field->components;
  return transform.transpose() *
         (field->at(point).cast<double>() * mixing[point].topLeftCorner(components, components).transpose());
}

Eigen::VectorXf SpatialFilter::apply(const Eigen::VectorXd& sample) const {
  const Eigen::VectorXf unmixed = field->gain.transpose() * (transform * sample).cast<float>();
  return mixComponents(mixing, field->components, unmixed);
}

Blocks SpatialFilter::unmixedPower(const Eigen::MatrixXd& factor, const Job& job) const {
  const Eigen::MatrixXd transformed = transform * factor;
  // Noise, and the window that a beamformer was made from, are diagonal here: one pass replaces a product.
  constexpr Index kWorthChecking = 16;
  if (factor.cols() >= kWorthChecking) {
    const Eigen::MatrixXd moment = transformed * transformed.transpose();
    const double largest = moment.diagonal().maxCoeff();
    if (largest > 0 && moment.isDiagonal(1e-9)) {
      Blocks forms = diagonalForms(*field, moment.diagonal() / largest, job);
      for (Block& form : forms) form *= largest;
      return forms;
    }
  }
  return factorForms(*field, transformed, job);
}

Eigen::VectorXf SpatialFilter::amplitude(const Eigen::MatrixXd& factor, const Job& job) const {
  return mixedAmplitude(mixing, unmixedPower(factor, job));
}

Eigen::VectorXf SpatialFilter::powerRatio(const Eigen::MatrixXd& first, const Eigen::MatrixXd& second,
                                          double share, const Job& job) const {
  std::array<Eigen::MatrixXd, 2> moments;
  forEachBlock(2, 1, job, [&](Index i, Index) {
    moments.at(i) = transform * (i == 0 ? first : second) * transform.transpose();
  });
  const Eigen::MatrixXd pooled = share * moments[0] + (1 - share) * moments[1];
  const double size = std::max(pooled.diagonal().maxCoeff(), 1e-200);
  const auto mixed = [&](const Blocks& forms) {
    Eigen::ArrayXd powers(field->points());
    for (Index i = 0; i < powers.size(); ++i)
      powers[i] = (mixing[i] * forms[i]).cwiseProduct(mixing[i]).sum();
    return powers;
  };
  // A triangular factor halves the work.
  const auto powerOf = [&](const Eigen::MatrixXd& moment) {
    return mixed(triangularForms(*field, lowerRoot(moment / size), job));
  };
  const Eigen::ArrayXd above = powerOf(moments[0]);
  if (pooled.isDiagonal(1e-9)) {
    const Eigen::ArrayXd both = mixed(diagonalForms(*field, pooled.diagonal() / size, job));
    const Eigen::ArrayXd rest = both - share * above;
    // Single precision leaves too few digits of a smaller difference.
    if ((rest >= 5e-3 * both).all()) return ((1 - share) * above / rest).cast<float>();
  }
  return (above / powerOf(moments[1])).cast<float>();
}

Eigen::VectorXf mixComponents(const Blocks& mixing, int components, const Eigen::VectorXf& values) {
  Eigen::VectorXf mixed(values.size());
  for (Index point = 0; point < std::ssize(mixing); ++point) {
    mixed.segment(point * components, components) =
        mixing[point]
            .topLeftCorner(components, components)
            .cast<float>()
            .lazyProduct(values.segment(point * components, components));
  }
  return mixed;
}

Eigen::VectorXf mixedAmplitude(const Blocks& mixing, const Blocks& power) {
  Eigen::VectorXf amplitudes(std::ssize(mixing));
  for (Index i = 0; i < amplitudes.size(); ++i) {
    amplitudes[i] =
        static_cast<float>(std::sqrt(std::max(0.0, (mixing[i] * power[i]).cwiseProduct(mixing[i]).sum())));
  }
  return amplitudes;
}

}  // namespace sourcescope
