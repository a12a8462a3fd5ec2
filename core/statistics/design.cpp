#include "core/statistics/design.h"

#include "core/numeric/random.h"

namespace sourcescope {
namespace {

// Equal values may change places without making another order.
double distinctOrders(const std::vector<float>& sorted) {
  double orders = 1;
  double run = 0;
  for (size_t i = 0; i < sorted.size() && orders < 1e15; ++i) {
    run = i > 0 && sorted[i] == sorted[i - 1] ? run + 1 : 1;
    orders *= static_cast<double>(i + 1) / run;
  }
  return std::round(orders);
}

// A two-sided test gives the same with every sign turned, so the last subject may keep theirs.
Rearrangements signFlips(Index subjects, int wanted, Random& random) {
  const bool exhaustive = std::pow(2.0, subjects - 1) <= wanted;
  Eigen::MatrixXf signs = Eigen::MatrixXf::Ones(subjects, exhaustive ? Index{1} << (subjects - 1) : wanted);
  for (Index draw = 1; draw < signs.cols(); ++draw) {
    for (Index subject = 0; subject < subjects; ++subject) {
      if (exhaustive ? (draw >> subject) % 2 == 1 : random.uniform() < 0.5) signs(subject, draw) = -1;
    }
  }
  return {signs / std::sqrt(static_cast<float>(subjects)), exhaustive};
}

Rearrangements reorderings(const Eigen::VectorXd& regressor, int wanted, Random& random) {
  const Eigen::VectorXf real = (regressor.array() - regressor.mean()).matrix().normalized().cast<float>();
  std::vector<float> order(real.begin(), real.end());
  std::ranges::sort(order);
  const double orders = distinctOrders(order);
  Rearrangements all{{}, orders <= wanted};
  all.weights.resize(real.size(), all.exhaustive ? static_cast<Index>(orders) : wanted);
  order.assign(real.begin(), real.end());
  all.weights.col(0) = real;
  for (Index draw = 1; draw < all.weights.cols(); ++draw) {
    if (all.exhaustive) {
      std::ranges::next_permutation(order);
      all.weights.col(draw) = Eigen::Map<const Eigen::VectorXf>(order.data(), real.size());
    } else {
      all.weights.col(draw) = random.shuffled(real);
    }
  }
  return all;
}

}  // namespace

DesignFit fitDesign(const Eigen::MatrixXf& values, const Design& design) {
  const Index subjects = values.cols();
  const bool ofMean = design.isOneSample();
  Eigen::VectorXd column = Eigen::VectorXd::Ones(subjects);
  Eigen::ArrayXd offset = Eigen::ArrayXd::Zero(values.rows());
  if (!ofMean) {
    column = design.regressor.array() - design.regressor.mean();
    for (const auto own : values.colwise()) offset += own.array().cast<double>();
    offset /= static_cast<double>(subjects);
  }
  Eigen::ArrayXd along = Eigen::ArrayXd::Zero(values.rows());
  Eigen::ArrayXd squares = along;
  for (Index subject = 0; subject < subjects; ++subject) {
    const Eigen::ArrayXd own = values.col(subject).array().cast<double>() - offset;
    along += column[subject] * own;
    squares += own.square();
  }
  along /= column.norm();
  const Eigen::ArrayXd residual = squares - along.square();
  // Anything less is the rounding of single precision.
  const auto varies = residual > 1e-12 * (squares + offset.square());
  return {(along / column.norm()).cast<float>(),
          varies.select(along / (residual / design.freedom(subjects)).sqrt(), 0).cast<float>(),
          varies.select(squares.rsqrt(), 0).cast<float>()};
}

Rearrangements rearrange(const Design& design, Index subjects, int wanted, std::uint64_t seed) {
  Random random(seed);
  return design.isOneSample() ? signFlips(subjects, wanted, random)
                              : reorderings(design.regressor, wanted, random);
}

}  // namespace sourcescope
