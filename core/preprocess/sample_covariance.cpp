#include "core/preprocess/sample_covariance.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/numeric/linear_algebra.h"
#include "core/numeric/statistics.h"

namespace sourcescope {

Eigen::MatrixXd pickCovariance(const Covariance& covariance, std::span<const std::string> channels,
                               std::string_view reference) {
  std::vector<Index> rows;
  std::vector<std::string> missing;
  for (const std::string& name : channels) {
    const Index row = std::ranges::find(covariance.channels, name) - covariance.channels.begin();
    if (row == std::ssize(covariance.channels) || (covariance.matrix(row, row) <= 0 && name != reference))
      missing.push_back(name);
    rows.push_back(row);
  }
  if (!missing.empty()) {
    throw InputError(concat("The noise covariance has no noise for ", listSome(missing),
                            ". Mark these channels bad, or choose the covariance of this recording."));
  }
  return covariance.matrix(rows, rows);
}

double effectiveSamples(const Eigen::Ref<const Eigen::MatrixXf>& samples) {
  constexpr Index kEnough = 2000;
  constexpr Index kLongestLag = 100;
  const Index count = std::min(samples.cols(), kEnough);
  Eigen::MatrixXf unit = samples.leftCols(count);
  for (auto channel : unit.rowwise()) channel.stableNormalize();
  const double power = unit.squaredNorm();
  double redundancy = 1;
  for (Index lag = 1; lag <= std::min(count / 4, kLongestLag) && power > 0; ++lag) {
    const double correlation =
        unit.leftCols(count - lag).cwiseProduct(unit.rightCols(count - lag)).sum() / power;
    redundancy += 2 * correlation * correlation;
  }
  return static_cast<double>(samples.cols()) / redundancy;
}

Eigen::MatrixXf withoutMean(const Eigen::MatrixXf& samples) {
  const Eigen::VectorXf mean = samples.cast<double>().rowwise().mean().cast<float>();
  return samples.colwise() - mean;
}

double typicalNoise(ChannelType type) {
  if (type == ChannelType::Grad) return 5e-13;
  return type == ChannelType::Mag ? 20e-15 : 0.2e-6;
}

// Marchenko and Pastur's bound, with a margin because real noise is never quite white.
double noiseEdge(Index dimensions, Index samples) {
  return 1.1 * std::pow(1 + std::sqrt(static_cast<double>(dimensions) / static_cast<double>(samples)), 2);
}

double ledoitWolfShrinkage(const Eigen::Ref<const Eigen::MatrixXf>& samples,
                           const Eigen::VectorXd& eigenvalues) {
  return ledoitWolfWeight(eigenvalues, fourthMoment(samples), samples.cols());
}

}  // namespace sourcescope
