#include "core/detect/waves.h"

#include "core/numeric/linear_algebra.h"
#include "core/numeric/statistics.h"

namespace sourcescope {

double ramp(double value, double none, double full) {
  const double share = (value - none) / (full - none);
  return share > 0 ? std::min(share, 1.0) : 0;
}

Eigen::VectorXf gaussianKernel(double width, double rate) {
  const Index half = std::max<Index>(1, std::lround(4 * width * rate));
  const auto reach = static_cast<float>(static_cast<double>(half) / (width * rate));
  const Eigen::VectorXf kernel =
      (-0.5F * Eigen::ArrayXf::LinSpaced(2 * half + 1, -reach, reach).square()).exp();
  return kernel / kernel.sum();
}

Eigen::VectorXf rickerKernel(double width, double rate) {
  const Eigen::ArrayXf gaussian = gaussianKernel(width, rate);
  const Eigen::ArrayXf kernel = gaussian * (1 + 2 * (gaussian / gaussian.maxCoeff()).log());
  return 2 * (kernel - kernel.mean()) / kernel.abs().sum();
}

Eigen::MatrixXf correlated(const Eigen::MatrixXf& samples, const Eigen::VectorXf& kernel) {
  Eigen::MatrixXf result = Eigen::MatrixXf::Zero(samples.rows(), samples.cols());
  const Index half = kernel.size() / 2;
  for (Index i = half; i + kernel.size() - half <= samples.cols(); ++i)
    result.col(i).noalias() = samples.middleCols(i - half, kernel.size()) * kernel;
  return result;
}

std::vector<Index> liveSamples(const ScanBlock& block) {
  std::vector<Index> live;
  for (Index i = block.own.first; i < block.own.first + block.own.count; ++i) {
    if (block.live[i]) live.push_back(i);
  }
  return live;
}

Eigen::MatrixXf backgroundWhitener(const Eigen::MatrixXf& samples, const std::vector<Index>& live) {
  constexpr double kShrinkage = 0.03;
  if (std::ssize(live) < 100) return {};
  Eigen::MatrixXf background = samples(Eigen::all, live);
  const Eigen::VectorXf powers = background.colwise().squaredNorm();
  const auto usual = static_cast<float>(median(powers.cast<double>()));
  if (!(usual > 0) || !powers.allFinite()) return {};
  background *= (usual / powers.array().max(usual)).sqrt().matrix().asDiagonal();
  Eigen::MatrixXd covariance =
      (background * background.transpose()).cast<double>() / static_cast<double>(live.size());
  covariance.diagonal().array() += kShrinkage * covariance.diagonal().mean();
  return inverseCholeskyFactor(covariance).cast<float>();
}

double robustLevel(std::vector<float> magnitudes, double share) {
  if (magnitudes.empty()) return std::numeric_limits<double>::infinity();
  const auto at = magnitudes.begin() + std::lround(share * static_cast<double>(magnitudes.size() - 1));
  std::ranges::nth_element(magnitudes, at);
  return std::max(*at / (share > 0.6 ? 1.150 : 0.6745), 1e-20);
}

Signature signatureOf(const Eigen::VectorXf& field, const Eigen::VectorXf& course, Index peak, double rate) {
  constexpr Index kPoints = 21;
  Eigen::VectorXf shape(kPoints);
  for (Index i = 0; i < kPoints; ++i)
    shape[i] = course[peak + std::lround(0.01 * static_cast<double>(i - 6) * rate)];
  shape.array() -= shape.mean();
  return {field.normalized(), shape.normalized()};
}

}  // namespace sourcescope
