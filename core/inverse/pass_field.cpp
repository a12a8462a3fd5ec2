#include "core/inverse/pass_field.h"

#include <numbers>
#include <numeric>

#include "core/numeric/linear_algebra.h"
#include "core/numeric/tile_products.h"

namespace sourcescope {

namespace {

// Dropping eigenvalues below this share of λ² changes a map by about 0.1 %; scripts/benchmark measures it.
// Of one sample its own direction among them is kept too, which takes the error from the order of
// √(eigenvalue / λ²) to its square.
constexpr double kNegligible = 3e-5;
constexpr double kNegligibleForOneSample = 2e-3;
constexpr Index kFewestRows = 64;
// A relative error of the fields changes a map by about as much over λ².
constexpr double kFieldError = 1e-3;

constexpr double kNegligibleInSketch = 1e-2;
constexpr Index kMostSketchRows = 112;
constexpr Index kSketchPoints = 1800;

Index rowsFor(const Eigensystem& gram, double regularisation, PassField::Purpose purpose, bool oneSample) {
  const Index rank = gram.values.size();
  const auto above = [&](double share) { return (gram.values.array() > share * regularisation).count(); };
  if (purpose == PassField::Purpose::Filter) return rank;
  if (purpose == PassField::Purpose::Sketch)
    return std::min(rank, paddedRows(std::clamp(above(kNegligibleInSketch), kFewestRows, kMostSketchRows)));
  const Index rows =
      paddedRows(std::max(kFewestRows, oneSample ? above(kNegligibleForOneSample) + 1 : above(kNegligible)));
  return 10 * rows > 9 * rank ? rank : rows;
}

// Steps of the golden ratio fall in with no lattice's rows.
std::vector<Index> evenSample(Index points, Index wanted) {
  std::vector<Index> sample;
  for (Index point = 0; point < points; ++point) {
    const double turns = std::numbers::phi * static_cast<double>(point);
    if ((turns - std::floor(turns)) * static_cast<double>(points) < static_cast<double>(wanted))
      sample.push_back(point);
  }
  return sample;
}

}  // namespace

PassField::PassField(const MethodInput& input, const Eigenbasis& basis, const Eigen::MatrixXd& factor,
                     double regularisation, Purpose purpose, const Job& job)
    : whole_(basis.field),
      points_(whole_->points()),
      factor_(factor.topRows(rowsFor(basis.system, regularisation, purpose, factor.cols() == 1))) {
  std::iota(points_.begin(), points_.end(), 0);
  if (purpose == Purpose::Sketch) {
    keep(evenSample(size(), kSketchPoints), job);
    return;
  }
  if (factor.cols() == 1 && rows() < factor.rows()) {
    const Eigen::VectorXd rest = factor.col(0).tail(factor.rows() - rows() + 1);
    own_ = rest.normalized().cast<float>();
    factor_(rows() - 1, 0) = rest.norm();
  }
  grouped_ = input.problem.uniformGroups(basis, input.space.points, job);
  useGroups(kFieldError * std::min(regularisation, 1.0), job);
  if (!groups_.empty()) {
    if (purpose == Purpose::Prior && factor.cols() == 1)
      anchorReadings(factor_.col(0).array() / (basis.system.values.head(rows()).array() + regularisation),
                     job);
    return;
  }
  plain_ = whole_;
  if (rows() < factor.rows()) keep(points_, job);
}

bool PassField::sketches(const MethodInput& input) {
  return input.provisional && input.problem.points() > 2 * kSketchPoints;
}

void PassField::reduce(const Eigen::Ref<const Eigen::MatrixXf>& columns,
                       Eigen::Ref<Eigen::MatrixXf> reduced) const {
  reduced.topRows(strongRows()) = columns.topRows(strongRows());
  if (own_.size() > 0) reduced.bottomRows(1) = own_.transpose().lazyProduct(columns.bottomRows(own_.size()));
}

void PassField::useGroups(double tolerance, const Job& job) {
  const PointGroups& groups = *grouped_;
  std::vector<Index> ranks;
  double error = 0;
  Index work = 0;
  for (const PointGroup& group : groups) {
    const Index needed = (group.errors.array() > tolerance * tolerance).count();
    const Index rank =
        ranks.emplace_back(std::min(paddedRows(std::max<Index>(needed, 1)), group.patterns.cols()));
    error += group.errors[rank] / static_cast<double>(groups.size());
    work += rank * (rank * group.weights.cols() + 2 * rows() * rows());
  }
  if (error > tolerance * tolerance || 4 * work > 3 * rows() * rows() * whole_->gain.cols()) return;
  groups_.resize(groups.size());
  forEachBlock(std::ssize(groups), 1, job, [&](Index i, Index) {
    groups_[i] = {&groups[i].points,
                  Eigen::MatrixXf(rows(), ranks[i]),
                  {groups[i].weights.topRows(ranks[i]), whole_->components}};
    reduce(groups[i].patterns.leftCols(ranks[i]), groups_[i].patterns);
  });
}

// Filtered data lie mostly in the weak dimensions, where the groups' error is too. But every pass filters a
// sample much alike there, so that error is worked out once.
void PassField::anchorReadings(const Eigen::VectorXd& filtered, const Job& job) {
  anchor_ = filtered.stableNormalized();
  const Eigen::VectorXf reduced = anchor_.cast<float>();
  Eigen::VectorXf full(whole_->gain.rows());
  full.head(rows()) = reduced;
  if (own_.size() > 0) full.tail(own_.size()) = reduced[strongRows()] * own_;
  const int components = whole_->components;
  Eigen::VectorXf exact(whole_->gain.cols());
  forEachBlock(exact.size(), 512, job, [&](Index first, Index count) {
    exact.segment(first, count) = whole_->gain.middleCols(first, count).transpose() * full;
  });
  forEachBlock(std::ssize(groups_), 1, job, [&](Index i, Index) {
    Group& group = groups_[i];
    group.missed = -(group.weights.gain.transpose() * (group.patterns.transpose() * reduced));
    for (Index k = 0; k < group.weights.points(); ++k)
      group.missed.segment(k * components, components) +=
          exact.segment((*group.points)[k] * components, components);
  });
}

// A copy of the lead field costs a fraction of a pass, and groups cost as much as a fifth of their points.
bool PassField::gainsByKeeping(Index count) const {
  return groups_.empty() ? 10 * count <= 9 * size() : 4 * count <= size();
}

void PassField::keep(std::vector<Index> points, const Job& job) {
  points_ = std::move(points);
  groups_.clear();
  plain_.reset();
  const int components = whole_->components;
  LeadField field{largeMatrix(rows(), components * size()), components};
  forEachBlock(size(), 256, job, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i)
      reduce(whole_->at(points_[i]), field.gain.middleCols(i * components, components));
  });
  plain_ = std::make_shared<LeadField>(std::move(field));
}

Eigen::MatrixXd PassField::gram(const Blocks& roots, const Job& job) const {
  if (plain_) return weightedGram(*plain_, roots, job);
  return gramOfParts(rows(), std::ssize(groups_), 14, job, [&](Index first, Index count, GramSum& sum) {
    for (const Group& group : std::span(groups_).subspan(first, count)) {
      Blocks own;
      own.reserve(group.points->size());
      for (const Index point : *group.points) own.push_back(roots[point]);
      const Eigen::MatrixXf root = choleskyFactor(weightedGram(group.weights, own, job)).cast<float>();
      sum.nextColumns(root.cols()).noalias() = group.patterns * root;
      sum.add();
    }
  });
}

Blocks PassField::forms(const Eigen::MatrixXd& lower, const Job& job) const {
  if (plain_) return triangularForms(*plain_, lower, job);
  const Eigen::MatrixXf single = lower.cast<float>();
  Blocks forms(size());
  forEachBlock(std::ssize(groups_), 1, job, [&](Index i, Index) {
    const Group& group = groups_[i];
    const Eigen::MatrixXd filtered = multiplyLower(single, group.patterns).cast<double>();
    const Eigen::MatrixXd inner = filtered.transpose() * filtered;
    const Blocks own = triangularForms(group.weights, lowerRoot(inner), job);
    for (size_t k = 0; k < own.size(); ++k) forms[(*group.points)[k]] = own[k];
  });
  return forms;
}

Blocks PassField::readings(const Eigen::MatrixXd& factor, const Job& job) const {
  if (plain_ || anchor_.size() == 0) return factorForms(plain_ ? *plain_ : *whole_, factor, job);
  const double length = factor.col(0).stableNorm();
  const Eigen::VectorXd unit = factor.col(0).stableNormalized();
  const auto likeness = static_cast<float>(unit.dot(anchor_));
  const Eigen::VectorXf single = unit.cast<float>();
  const int components = whole_->components;
  Blocks forms(size());
  forEachBlock(std::ssize(groups_), 1, job, [&](Index i, Index) {
    const Group& group = groups_[i];
    const Eigen::VectorXf values =
        group.weights.gain.transpose() * (group.patterns.transpose() * single) + likeness * group.missed;
    for (Index k = 0; k < group.weights.points(); ++k) {
      Eigen::Vector3d reading = Eigen::Vector3d::Zero();
      for (int a = 0; a < components; ++a) reading[a] = length * values[k * components + a];
      forms[(*group.points)[k]].noalias() = reading * reading.transpose();
    }
  });
  return forms;
}

SpatialFilter filterThrough(const Eigenbasis& basis, const Eigen::MatrixXd& lower, Blocks mixing) {
  const Eigen::MatrixXd& vectors = basis.system.vectors;
  const Eigen::MatrixXd inverse = inverseFromFactor(lower);
  Eigen::MatrixXd transform = Eigen::MatrixXd::Zero(vectors.cols(), vectors.rows());
  forEachBlock(vectors.rows(), (vectors.rows() + 1) / 2, {}, [&](Index first, Index count) {
    transform.block(0, first, lower.rows(), count).noalias() =
        inverse * vectors.block(first, 0, count, lower.rows()).transpose();
  });
  return {basis.field, std::move(transform), std::move(mixing)};
}

}  // namespace sourcescope
