#include "core/inverse/resolution_maps.h"

#include <atomic>
#include <numeric>

#include "core/inverse/constraints.h"
#include "core/inverse/resolution.h"
#include "core/numeric/random.h"

namespace sourcescope {

namespace {

// The point-spread function of source i at point j is |weights(j)ᵀ · sources(i)|. The dimensions are such
// that the weights of all points are about orthonormal, so single precision loses nothing in sums of squares.
struct KernelFactors {
  LeadField weights;
  LeadField sources;  // of unit length, or zero; the first dimensions hold most of them
};

Eigen::MatrixXd unitSources(const Eigen::MatrixXd& transform, const InverseProblem& problem, Index first,
                            Index count, Index step) {
  Eigen::MatrixXd leads(problem.rank(), count);
  for (Index i = 0; i < count; ++i) {
    const Index point = first + step * i;
    leads.col(i) = problem.field().at(point).cast<double>().lazyProduct(
        strongestDirection(problem, point).head(problem.components()));
  }
  Eigen::MatrixXd sources = transform * leads;
  for (auto column : sources.colwise()) column.stableNormalize();
  return sources;
}

KernelFactors factoriseKernels(const SpatialFilter& filter, const InverseProblem& problem, const Job& job) {
  job.report("Resolution maps");
  const LeadField& field = *filter.field;
  const Index points = problem.points();
  double largest = 0;
  for (const Block& mixing : filter.mixing) largest = std::max(largest, mixing.norm());
  const Blocks mixing = makeBlocks(
      points, job, [&](Index i) -> Block { return reciprocal(largest) * filter.mixing[i].transpose(); });
  Eigen::MatrixXd gram = weightedGram(field, mixing, job);
  gram.diagonal().array() += 1e-5 * gram.diagonal().array() + 1e-12 * gram.trace() + 1e-60;
  const Eigen::MatrixXd evening = inverseCholeskyFactor(gram);
  const Eigen::MatrixXd evened = (evening * gram) * filter.transform;

  const Index probes = std::min<Index>(points, 1024);
  const Eigen::MatrixXd turn =
      eigensystem(secondMoment(unitSources(evened, problem, 0, probes, points / probes).cast<float>()))
          .vectors.transpose();
  const Eigen::MatrixXd ofSources = turn * evened;
  const Eigen::MatrixXf ofWeights = (turn * evening).cast<float>();
  const Index rows = field.gain.rows();
  KernelFactors factors{{largeMatrix(rows, field.gain.cols()), field.components},
                        {largeMatrix(rows, points), 1}};
  forEachBlock(points, 256, job, [&](Index first, Index count) {
    Eigen::MatrixXf mixed(rows, count * field.components);
    mixColumns(field, mixing, first, mixed);
    factors.weights.gain.middleCols(first * field.components, mixed.cols()).noalias() = ofWeights * mixed;
    factors.sources.gain.middleCols(first, count) =
        unitSources(ofSources, problem, first, count, 1).cast<float>();
  });
  return factors;
}

// Neighbouring sources have nearly the same functions. A few patterns give each to within a known error, so
// only the points that might hold its peak are worked out exactly.
class PeakBounds {
 public:
  static constexpr Index kSources = 192;
  static constexpr Index kPatterns = 24;

  PeakBounds(const KernelFactors& factors, const std::vector<Index>& members, Index strongRows,
             const Eigen::MatrixXf& mixtures)
      : weights_(factors.weights),
        sources_(factors.sources.gain(Eigen::all, members)),
        best_(Eigen::ArrayXf::Zero(sources_.cols())),
        peaks_(members) {
    const Eigen::MatrixXf strong = sources_.topRows(strongRows);
    const LeadingPatterns leading =
        leadingPatterns(strong, mixtures.topLeftCorner(strong.cols(), std::min(kPatterns, strongRows)));
    shares_ = leading.weights.transpose();
    Eigen::MatrixXf rest = sources_;
    rest.topRows(strongRows).noalias() -= leading.patterns * leading.weights;
    constexpr float kRounding = 1e-6F;
    errors_ =
        rest.colwise().norm().transpose().array() + kRounding * sources_.colwise().norm().transpose().array();
    readings_.noalias() = leading.patterns.transpose() * weights_.gain.topRows(strongRows);
  }

  // For each source, where its function peaks; its own point when the function is zero.
  const std::vector<Index>& peaks(const Eigen::VectorXf& lengths, const Job& job) {
    start();
    // Bounds for all the sources at once, as shares of what each has reached.
    const Eigen::ArrayXf scales = (errors_ > 0).select(best_.max(1e-20F).inverse(), 0);
    const Eigen::RowVectorXf most = (shares_.array().abs().colwise() * scales).colwise().maxCoeff();
    const float mostError = (errors_ * scales).maxCoeff();
    const Eigen::RowVectorXf bounds = most.lazyProduct(readings_.cwiseAbs());
    std::vector<Index> open;
    for (Index point = 0; point < lengths.size(); ++point) {
      const float bound = bounds.segment(point * weights_.components, weights_.components).norm();
      if (bound + mostError * lengths[point] >= 1) open.push_back(point);
    }
    constexpr size_t kAtOnce = 64;
    for (size_t first = 0; first < open.size(); first += kAtOnce) {
      job.throwIfStopped();
      tryPoints(std::span(open).subspan(first, std::min(kAtOnce, open.size() - first)), lengths);
    }
    return peaks_;
  }

 private:
  // Sources × points: the squares of `left` times the points' columns of `right`.
  [[nodiscard]] Eigen::ArrayXXf powers(const Eigen::MatrixXf& left, const Eigen::MatrixXf& right,
                                       std::span<const Index> points) const {
    const int components = weights_.components;
    const Index count = std::ssize(points);
    Eigen::MatrixXf chosen(right.rows(), components * count);
    for (Index i = 0; i < chosen.cols(); ++i)
      chosen.col(i) = right.col(points[i % count] * components + i / count);
    const Eigen::MatrixXf values = left * chosen;
    Eigen::ArrayXXf sum = values.leftCols(count).array().square();
    for (int a = 1; a < components; ++a) sum += values.middleCols(a * count, count).array().square();
    return sum;
  }

  void offer(Index source, Index point, float value) {
    if (!(value > best_[source])) return;
    best_[source] = value;
    peaks_[source] = point;
  }

  void tryExactly(Index source, Index point) {
    float power = 0;
    for (int a = 0; a < weights_.components; ++a) {
      const float value = weights_.gain.col(point * weights_.components + a).dot(sources_.col(source));
      power += value * value;
    }
    offer(source, point, std::sqrt(power));
  }

  // A peak is mostly among the sources themselves, or near that of a leading pattern.
  void start() {
    std::vector<Index> seeds = peaks_;
    for (Index pattern = 0; pattern < std::min<Index>(8, readings_.rows()); ++pattern) {
      Index column = 0;
      readings_.row(pattern).cwiseAbs().maxCoeff(&column);
      seeds.push_back(column / weights_.components);
    }
    const Eigen::ArrayXXf rough = powers(shares_, readings_, seeds);
    for (Index source = 0; source < rough.rows(); ++source) {
      Index seed = 0;
      rough.row(source).maxCoeff(&seed);
      tryExactly(source, seeds[seed]);
    }
  }

  void tryPoints(std::span<const Index> points, const Eigen::VectorXf& lengths) {
    const Eigen::ArrayXXf rough = powers(shares_, readings_, points);
    std::vector<std::pair<Index, Index>> pairs;
    Eigen::ArrayXf excess(rough.rows());
    for (Index i = 0; i < rough.cols(); ++i) {
      const Eigen::ArrayXf needed = best_ - lengths[points[i]] * errors_;
      excess = rough.col(i) - needed * needed.abs();
      if (!(excess.maxCoeff() > 0)) continue;
      for (Index source = 0; source < rough.rows(); ++source) {
        if (excess[source] > 0) pairs.emplace_back(source, i);
      }
    }
    if (6 * std::ssize(pairs) < rough.size()) {
      for (const auto& [source, i] : pairs) {
        if (std::sqrt(rough(source, i)) + lengths[points[i]] * errors_[source] > best_[source])
          tryExactly(source, points[i]);
      }
      return;
    }
    const Eigen::ArrayXXf exact = powers(sources_.transpose(), weights_.gain, points).sqrt();
    for (const auto& [source, i] : pairs) offer(source, points[i], exact(source, i));
  }

  const LeadField& weights_;
  Eigen::MatrixXf sources_;
  Eigen::MatrixXf shares_;    // sources × patterns
  Eigen::MatrixXf readings_;  // patterns × the weights' columns
  Eigen::ArrayXf errors_;     // the length of what the patterns leave of each source
  Eigen::ArrayXf best_;
  std::vector<Index> peaks_;
};

}  // namespace

Eigen::VectorXf biasMap(const SpatialFilter& filter, const InverseProblem& problem, const SourceSpace& space,
                        const Job& job) {
  const KernelFactors factors = factoriseKernels(filter, problem, job);
  Eigen::VectorXf lengths(problem.points());
  for (Index point = 0; point < lengths.size(); ++point) lengths[point] = factors.weights.at(point).norm();
  const Eigen::VectorXf powers = factors.sources.gain.cwiseAbs2().rowwise().mean();
  Index strongRows = powers.size();
  for (float lost = 0; strongRows > 1 && (lost += powers[strongRows - 1]) < 1e-6F;) --strongRows;

  const Eigen::MatrixXf mixtures =
      Random(1).normals(PeakBounds::kSources, PeakBounds::kPatterns).cast<float>();
  const std::vector<std::vector<Index>> groups = groupNeighbours(space.points, PeakBounds::kSources);
  Eigen::VectorXf bias(problem.points());
  std::atomic<Index> done = 0;
  forEachBlock(std::ssize(groups), 1, job, [&](Index group, Index) {
    const std::vector<Index>& members = groups[group];
    PeakBounds bounds(factors, members, strongRows, mixtures);
    const std::vector<Index>& peaks = bounds.peaks(lengths, job);
    for (size_t i = 0; i < members.size(); ++i)
      bias[members[i]] =
          static_cast<float>((space.points.col(peaks[i]) - space.points.col(members[i])).norm());
    job.report("Resolution maps", static_cast<double>(++done) / static_cast<double>(groups.size()));
  });
  return bias;
}

// Σⱼ |rⱼ − r|² p(j) follows from the sums of p(j) with the weights 1, x, y, z and |rⱼ|², and each of those is
// a quadratic form in the source.
Eigen::VectorXf spreadMap(const SpatialFilter& filter, const InverseProblem& problem,
                          const SourceSpace& space, const Job& job) {
  const KernelFactors factors = factoriseKernels(filter, problem, job);
  const Points places = space.points.colwise() - space.points.rowwise().mean();
  const Eigen::ArrayXd squares = places.colwise().squaredNorm();
  const double radius = std::sqrt(squares.maxCoeff());
  int done = 0;
  const auto sumWith = [&](const Eigen::ArrayXd& weights) {
    job.report("Resolution maps", ++done / 6.0);
    const Blocks roots = makeBlocks(weights.size(), job, [&](Index i) -> Block {
      return std::sqrt(std::max(weights[i], 0.0)) * Block::Identity();
    });
    const Blocks forms =
        triangularForms(factors.sources, lowerRoot(weightedGram(factors.weights, roots, job)), job);
    Eigen::ArrayXd sums(weights.size());
    for (Index i = 0; i < sums.size(); ++i) sums[i] = forms[i](0, 0);
    return sums;
  };
  const Eigen::ArrayXd total = sumWith(Eigen::ArrayXd::Ones(squares.size()));
  Eigen::ArrayXd moment = sumWith(squares) + squares * total;
  for (int axis = 0; axis < 3; ++axis) {
    const Eigen::ArrayXd along = places.row(axis);
    moment -= 2 * along * (sumWith(along + radius) - radius * total);
  }
  return (total > 0).select((moment / total).max(0).sqrt(), 0).cast<float>();
}

}  // namespace sourcescope
