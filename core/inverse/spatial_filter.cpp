#include "core/inverse/spatial_filter.h"

#include <algorithm>
#include <cmath>
#include "core/numeric/kernels.h"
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

Eigen::MatrixXf SpatialFilter::amplitudes(const std::vector<Eigen::MatrixXd>& moments, const Job& job) const {
  // A triangular factor halves the work, and so does a scalar filter's single column for each point.
  std::vector<Eigen::MatrixXd> factors(moments.size());
  forEachBlock(std::ssize(moments), 1, job, [&](Index i, Index) {
    const Eigen::MatrixXd transformed = transform * moments[i] * transform.transpose();
    factors[i] = choleskyFactor(transformed.reverse()).reverse().transpose();
  });
  const auto isScalar = [](const Block& block) {
    return (block * block.trace() - block * block).norm() <= 1e-9 * block.squaredNorm();
  };
  const bool scalar = field->components > 1 && std::ranges::all_of(mixing, isScalar);
  LeadField single{.components = 1};
  if (scalar) {
    single.gain = largeMatrix(field->gain.rows(), field->points());
    forEachBlock(field->points(), 256, job, [&](Index first, Index count) {
      for (Index point = first; point < first + count; ++point) {
        Index row = 0;
        mixing[point].rowwise().squaredNorm().maxCoeff(&row);
        const Eigen::Vector3f direction = mixing[point].row(row).normalized().cast<float>();
        weightedSum(field->at(point).data(), single.gain.rows(), field->components, direction.data(),
                    single.gain.col(point).data());
      }
    });
  }
  Eigen::MatrixXf values(field->points(), std::ssize(moments));
  for (Index i = 0; i < values.cols(); ++i) {
    const double size = std::max(factors[i].cwiseAbs().maxCoeff(), 1e-100);
    const Blocks forms = triangularForms(scalar ? single : *field, factors[i] / size, job);
    for (Index point = 0; point < values.rows(); ++point) {
      const Block& own = mixing[point];
      const double power =
          scalar ? own.squaredNorm() * forms[point](0, 0) : (own * forms[point]).cwiseProduct(own).sum();
      values(point, i) = static_cast<float>(size * std::sqrt(std::max(power, 0.0)));
    }
  }
  return values;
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
