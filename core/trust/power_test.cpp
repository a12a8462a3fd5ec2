#include "core/trust/power_test.h"

#include "core/base/text.h"
#include "core/numeric/kernels.h"
#include "core/numeric/parallel.h"
#include "core/numeric/random.h"
#include "core/trust/significance.h"

namespace sourcescope {
namespace {

using PieceGroups = std::vector<std::vector<Piece>>;

// What is permuted whole: a trial, or a piece of continuous data that overlaps no other.
PieceGroups unitsOf(const PowerEstimator& estimator, const TrialWindow& window,
                    const std::optional<TrialWindow>& avoided) {
  const Trials& trials = *window.trials;
  const Index length = estimator.length();
  const bool single = trials.count() == 1;
  PieceGroups units(single ? 0 : trials.count());
  for (const Piece piece :
       activePieces(trials.pieces(window.range, length, single ? length : std::max<Index>(1, length / 2)),
                    length, window, avoided))
    (single ? units.emplace_back() : units[piece.trial]).push_back(piece);
  return units;
}

// The logarithm of a mean of more pieces is greater, so every group on both sides gets the same number.
PieceGroups groupsOf(const PieceGroups& units, Index piecesEach, Index unitsEach, Index most) {
  const Index available = std::ssize(units) / unitsEach;
  PieceGroups groups(std::min(available, most));
  for (Index group = 0; group < std::ssize(groups); ++group) {
    const Index first = group * available / std::ssize(groups) * unitsEach;
    for (Index unit = first; unit < first + unitsEach; ++unit) {
      const auto start = units[unit].begin() + unit % (std::ssize(units[unit]) - piecesEach + 1);
      groups[group].insert(groups[group].end(), start, start + piecesEach);
    }
  }
  return groups;
}

Eigen::MatrixXf whitenedFactor(const PowerEstimator& estimator, const Trials& trials,
                               const std::vector<Piece>& pieces, const Eigen::MatrixXd& whitener,
                               const Job& job) {
  const Index width = estimator.width();
  if (std::ssize(pieces) * width > whitener.rows())
    return choleskyFactor(whitener * estimator.momentOf(trials, pieces, job) * whitener.transpose())
        .cast<float>();
  Eigen::MatrixXd factor(trials.channels(), std::ssize(pieces) * width);
  for (Index i = 0; i < std::ssize(pieces); ++i)
    factor.middleCols(i * width, width) = estimator.factorOf(trials, pieces[i]).cast<double>();
  return (whitener * factor / std::sqrt(pieces.size())).cast<float>();
}

// Points × groups, where each group has as many of the columns of `factors`.
Eigen::MatrixXf beamformedPowers(Eigen::MatrixXf factors, Index groups, const LeadField& field,
                                 const Job& job) {
  constexpr double kLoading = 0.05;
  const Eigensystem pooled = eigensystem(secondMoment(factors, job));
  const double mean = std::max(pooled.values.mean(), 1e-100);
  factors /= static_cast<float>(std::sqrt(mean));
  const double loading = kLoading + static_cast<double>(factors.rows()) / static_cast<double>(factors.cols());
  const Eigen::VectorXd inverse = (pooled.values.array() / mean + loading).inverse();
  const Eigen::MatrixXf inverted =
      (pooled.vectors * inverse.asDiagonal() * pooled.vectors.transpose()).cast<float>();
  const int size = field.components;
  const Index width = factors.cols() / groups;
  Eigen::MatrixXf powers(field.points(), groups);
  forEachBlock(field.points(), 128, job, [&](Index first, Index count) {
    const Eigen::MatrixXf passed = inverted * field.gain.middleCols(first * size, count * size);
    Eigen::MatrixXf weights(passed.rows(), passed.cols());
    for (Index i = 0; i < count; ++i) {
      Block output = Block::Zero();
      for (int a = 0; a < size; ++a) {
        for (int b = 0; b < size; ++b)
          output(a, b) = passed.col(i * size + a).dot(field.at(first + i).col(b));
      }
      const Eigen::Matrix3f unitGain =
          blockPower(output / std::max(output.trace(), 1e-100), size, Power::Inverse).cast<float>();
      for (int a = 0; a < size; ++a)
        weightedSum(passed.col(i * size).data(), passed.rows(), size, unitGain.col(a).data(),
                    weights.col(i * size + a).data());
    }
    const Eigen::MatrixXf outputs = factors.transpose() * weights;
    for (Index i = 0; i < count; ++i) {
      for (Index group = 0; group < groups; ++group)
        powers(first + i, group) =
            std::max(outputs.block(group * width, i * size, width, size).squaredNorm(), 1e-30F);
    }
  });
  return powers;
}

}  // namespace

std::optional<PowerTest> PowerTest::of(const TrialWindow& active, const TrialWindow& control,
                                       const std::optional<TaperedBand>& band, const PreparedData& data,
                                       const InverseProblem& problem, const Job& job) {
  constexpr Index kFewestUnits = 4;
  constexpr Index kMostGroups = 100;
  if (!PowerEstimator::suits(band, std::min(active.range.count, control.range.count),
                             active.trials->axis().rate))
    return std::nullopt;
  const PowerEstimator estimator(std::array{active, control}, band);
  const std::array units{unitsOf(estimator, active, control), unitsOf(estimator, control, std::nullopt)};
  const Index fewer = std::min(std::ssize(units[0]), std::ssize(units[1]));
  if (fewer < kFewestUnits || units[0][0].empty()) return std::nullopt;
  const Index piecesEach = std::min(std::ssize(units[0][0]), std::ssize(units[1][0]));
  // Neighbouring pieces of continuous data are alike, so longer runs of them move together.
  const bool continuous = active.trials->count() == 1 || control.trials->count() == 1;
  const Index wanted = continuous ? 10 : 20;
  const Index unitsEach = std::max<Index>(1, fewer / wanted);

  job.report("Permuting the trials");
  PowerTest test;
  test.paired_ = active.trials == control.trials && !continuous;
  PieceGroups groups = groupsOf(units[0], piecesEach, unitsEach, kMostGroups);
  test.activeGroups_ = std::ssize(groups);
  std::ranges::move(groupsOf(units[1], piecesEach, unitsEach, kMostGroups), std::back_inserter(groups));
  const Index width = std::min(piecesEach * unitsEach * estimator.width(), data.rank());
  Eigen::MatrixXf factors(data.rank(), width * std::ssize(groups));
  active.trials->hold(job);
  control.trials->hold(job);
  forEachBlock(std::ssize(groups), 1, job, [&](Index i, Index) {
    factors.middleCols(i * width, width) = whitenedFactor(
        estimator, *(i < test.activeGroups_ ? active : control).trials, groups[i], data.whitener, job);
  });
  test.powers_ = beamformedPowers(std::move(factors), std::ssize(groups), problem.field(), job);
  test.permute(job);
  test.origin_ = test.paired_ ? concat("swapping the two windows in ", fewer, " trials")
                              : concat("permuting ", units[0].size(), " and ", units[1].size(),
                                       continuous ? " pieces" : " trials");
  if (unitsEach > 1) test.origin_ += concat(", in runs of ", unitsEach);
  return test;
}

// The correlation of the log power with the labels rises with Student's t, and costs one product for all
// draws.
void PowerTest::permute(const Job& job) {
  constexpr Index kDraws = 1999;
  Eigen::MatrixXf values = powers_.array().log();
  Eigen::VectorXf labels = Eigen::VectorXf::Ones(paired_ ? activeGroups_ : values.cols());
  if (paired_) {
    values = (values.leftCols(activeGroups_) - values.rightCols(activeGroups_)).eval();
  } else {
    values.colwise() -= values.rowwise().mean().eval();
    labels.tail(labels.size() - activeGroups_).setZero();
    labels.array() -= labels.mean();
  }
  labels.normalize();
  values.array().colwise() /= values.rowwise().norm().array().max(1e-3F).eval();
  statistics_ = values * labels;
  Random random(1);
  Eigen::MatrixXf draws(labels.size(), kDraws);
  for (auto draw : draws.colwise()) {
    draw = random.shuffled(labels);
    for (float& label : draw) label *= paired_ && random.uniform() < 0.5 ? -1 : 1;
  }
  maxima_.resize(kDraws);
  forEachBlock(kDraws, 32, job, [&](Index first, Index count) {
    const Eigen::MatrixXf drawn = values * draws.middleCols(first, count);
    maxima_.segment(first, count) = drawn.cwiseAbs().colwise().maxCoeff();
  });
  std::sort(maxima_.begin(), maxima_.end());
}

double PowerTest::pValue(Index point, double sign) const {
  // A draw that repeats the true labels must count, whatever the rounding.
  const auto statistic = static_cast<float>(std::copysign(1.0, sign) * statistics_[point] - 1e-5);
  return static_cast<double>(1 + (maxima_.array() >= statistic).count()) /
         static_cast<double>(1 + maxima_.size());
}

Eigen::VectorXf PowerTest::overNoise(const Eigen::VectorXf& map) const {
  const auto exceeding =
      static_cast<Index>(std::ceil(kSignificanceLevel * static_cast<double>(1 + maxima_.size()) - 1e-9)) - 1;
  return (statistics_.array() * map.array().sign()).max(0) / (maxima_[maxima_.size() - exceeding] + 1e-5F);
}

std::vector<Index> PowerTest::resampledPeaks(const std::vector<Index>& candidates, double sign) const {
  constexpr Index kResamplings = 200;
  const Index others = powers_.cols() - activeGroups_;
  Eigen::MatrixXf counts = Eigen::MatrixXf::Zero(powers_.cols(), kResamplings);
  Random random(2);
  for (auto count : counts.colwise()) {
    for (Index i = 0; i < activeGroups_; ++i) ++count[random.below(activeGroups_)];
    for (Index i = 0; i < others; ++i) ++count[activeGroups_ + random.below(others)];
    if (paired_) count.tail(others) = count.head(others);
  }
  const Eigen::MatrixXf own = powers_(candidates, Eigen::all);
  const Eigen::MatrixXf active = own.leftCols(activeGroups_) * counts.topRows(activeGroups_);
  const Eigen::MatrixXf control = own.rightCols(others) * counts.bottomRows(others);
  std::vector<Index> peaks(kResamplings);
  for (Index i = 0; i < kResamplings; ++i) {
    (sign > 0 ? active : control)
        .col(i)
        .cwiseQuotient((sign > 0 ? control : active).col(i))
        .maxCoeff(&peaks[i]);
    peaks[i] = candidates[peaks[i]];
  }
  return peaks;
}

}  // namespace sourcescope
