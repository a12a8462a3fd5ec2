#include "core/preprocess/whitening.h"

#include <algorithm>
#include <map>

#include "core/numeric/linear_algebra.h"

namespace sourcescope {
namespace {

// Tesla and tesla per metre differ by orders of magnitude, which would hide one type in an eigensystem.
Eigen::VectorXd typeScales(const WhiteningInput& input) {
  std::map<ChannelType, double> variance;
  for (Index i = 0; i < input.noise.rows(); ++i) variance[input.types[i]] += input.noise(i, i);
  Eigen::VectorXd scales(input.noise.rows());
  for (Index i = 0; i < scales.size(); ++i) {
    const ChannelType type = input.types[i];
    scales[i] = std::sqrt(static_cast<double>(std::ranges::count(input.types, type)) / variance[type]);
  }
  return scales;
}

}  // namespace

std::optional<Index> rankAtGap(const Eigen::VectorXd& eigenvalues, Index fewest) {
  if (eigenvalues.size() == 0) return std::nullopt;
  const Eigen::VectorXd floored = eigenvalues.cwiseMax(1e-15 * eigenvalues[0]);
  std::optional<Index> rank;
  double sharpest = 1e4;
  for (Index kept = std::max<Index>(fewest, 1); kept < floored.size(); ++kept) {
    if (floored[kept - 1] <= sharpest * floored[kept]) continue;
    sharpest = floored[kept - 1] / floored[kept];
    rank = kept;
  }
  return rank;
}

Eigen::VectorXd NoiseAxes::shrunk(double share) const {
  return (1 - share) * variances.array() + share * variances.mean();
}

void balanceDerivations(WhiteningInput& input, const Eigen::MatrixXd& weights) {
  const Eigen::MatrixXd projected = input.projection.matrix * weights;
  const Eigensystem shape = eigensystem(projected * projected.transpose());
  const Index rank = (shape.values.array() > 1e-9).count();
  const Eigen::MatrixXd basis = shape.vectors.leftCols(rank);
  input.projection = {basis * basis.transpose(), weights.rows() - rank};
  const Eigen::MatrixXd scaled = basis * shape.values.head(rank).cwiseSqrt().cwiseInverse().asDiagonal();
  input.balance = scaled * basis.transpose();
}

NoiseAxes findNoiseAxes(const WhiteningInput& input, const Job& job) {
  NoiseAxes found;
  Eigen::MatrixXd reduce =
      typeScales(input).asDiagonal() * (input.balance.size() > 0 ? input.balance : input.projection.matrix);
  Index rank = input.noise.rows() - input.projection.removed;
  if (rank < 1) throw InputError("The projectors leave no dimension of the data. Use more channels.");

  const Eigensystem data = eigensystem(reduce * secondMoment(input.samples, job) * reduce.transpose());
  const Index observable = std::clamp<Index>(input.samples.cols() - input.stretches, 0, rank);
  // A few noiseless sources also end in a gap, but they are the signal, not the limit of the data's space.
  const auto gap = rankAtGap(data.values.head(observable), std::max<Index>(rank / 8, 8));
  if (input.knownRank && *input.knownRank < rank) {
    rank = *input.knownRank;
    found.rankSource = RankSource::Known;
  }
  if (gap && *gap < rank) {
    rank = *gap;
    found.rankSource = RankSource::Data;
  }
  if (found.rankSource != RankSource::Projectors && rank <= observable) {
    reduce = data.vectors.leftCols(rank).transpose() * reduce;
  }

  const Eigensystem noise = eigensystem(reduce * input.noise * reduce.transpose());
  const Index positive = (noise.values.array() > 1e-12 * noise.values[0]).count();
  const Index noiseRank = std::min(positive, rankAtGap(noise.values.head(rank), rank / 8).value_or(rank));
  if (noiseRank < rank && (input.noiseShowsRank || noiseRank < 1)) {
    rank = noiseRank;
    found.rankSource = RankSource::Noise;
  }
  if (rank < 1) throw InputError("The noise covariance is singular: it is zero. Choose another.");
  found.axes = noise.vectors.leftCols(rank).transpose() * reduce;
  found.variances = noise.values.head(rank).cwiseMax(0);
  return found;
}

}  // namespace sourcescope
