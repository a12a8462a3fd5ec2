#include "core/trust/significance.h"

#include <span>

#include "core/numeric/statistics.h"

namespace sourcescope {
namespace {

constexpr Index kDraws = Surrogates::kDraws;
constexpr double kFilterRegularisation = 0.1;
// The draws cannot tell smaller chances apart.
constexpr double kLeastPValue = 1e-4;

// A few samples give one point's noise poorly, so it is drawn halfway to the mean over the brain.
Eigen::ArrayXf shrunkToMean(const Eigen::ArrayXf& noise) {
  return (noise + noise.mean()) / 2;
}

// The filter's power at some points, for data in the modes.
class SubsampledFilter {
 public:
  SubsampledFilter(const SpatialFilter& filter, const SpatialModes& modes, std::span<const Index> points)
      : count_(std::ssize(points)) {
    const LeadField& field = *filter.field;
    const int size = field.components;
    const Eigen::VectorXf inverse =
        (modes.eigenvalues.array() + kFilterRegularisation).inverse().cast<float>();
    weights_.resize(size * count_, inverse.size());
    for (Index i = 0; i < count_; ++i) {
      const Eigen::MatrixXf mixing = filter.mixing[points[i]].topLeftCorner(size, size).cast<float>();
      weights_(Eigen::seqN(i, size, count_), Eigen::all) =
          mixing.lazyProduct(field.at(points[i]).transpose()) * inverse.asDiagonal();
    }
  }

  /// Points × samples.
  [[nodiscard]] Eigen::ArrayXXf power(const Eigen::MatrixXf& samples) const {
    Eigen::ArrayXXf sum = Eigen::ArrayXXf::Zero(count_, samples.cols());
    Eigen::MatrixXf outputs;
    for (Index row = 0; row < weights_.rows(); row += count_) {
      outputs.noalias() = weights_.middleRows(row, count_) * samples;
      sum += outputs.array().square();
    }
    return sum;
  }

 private:
  Index count_;
  Eigen::MatrixXf weights_;  // a block of rows for each component
};

// By way of the amplitude, so that a brief response raises it little.
Eigen::ArrayXf typicalPower(const Eigen::ArrayXXf& power) {
  return power.sqrt().rowwise().mean().square();
}

Eigen::ArrayXf typicalPowerEverywhere(const SpatialFilter& filter, const SpatialModes& modes,
                                      const Eigen::MatrixXf& samples, const Job& job) {
  Eigen::ArrayXf typical(filter.field->points());
  const std::vector<Index> all = subsample(typical.size(), typical.size());
  forEachBlock(typical.size(), 256, job, [&](Index first, Index count) {
    typical.segment(first, count) =
        typicalPower(SubsampledFilter(filter, modes, std::span(all).subspan(first, count)).power(samples));
  });
  return typical;
}

// Of the mean of `length` neighbouring columns, for each row.
Eigen::ArrayXf greatestMean(const Eigen::Ref<const Eigen::ArrayXXf>& power, Index length) {
  Eigen::ArrayXf sum = power.leftCols(length).rowwise().sum();
  Eigen::ArrayXf greatest = sum;
  for (Index i = length; i < power.cols(); ++i) {
    sum += power.col(i) - power.col(i - length);
    greatest = greatest.max(sum);
  }
  return greatest / static_cast<float>(length);
}

}  // namespace

// A short baseline says little of slow noise, so a peak is also measured against the whole epoch, which
// serves a brief response better. Each noise estimate is scaled to its own limit, and the more favourable
// counts, in the draws as in the data.
NullDistribution::NullDistribution(const Surrogates& draws, const SpatialModes& modes, Index windowSamples,
                                   const Job& job)
    : filter_(modes.sloreta(kFilterRegularisation, job)),
      noise_(shrunkToMean(filter_.amplitude(draws.factor, job).array().square())),
      repeats_(draws.repeats),
      origin_(draws.origin) {
  job.report("Weighing the noise");
  // The filter's maps are smooth, so a few hundred points find their maximum.
  const std::vector<Index> points = subsample(noise_.size(), 400);
  const SubsampledFilter subsampled(filter_, modes, points);
  const Eigen::ArrayXf known = noise_(points);
  // Draws × noise estimates, for windows and for instants.
  std::array<Eigen::ArrayXXd, 2> greatest{Eigen::ArrayXXd::Zero(kDraws, 2), Eigen::ArrayXXd::Zero(kDraws, 2)};
  forEachBlock(kDraws, 8, job, [&](Index first, Index size) {
    for (Index i = first; i < first + size; ++i) {
      const Eigen::ArrayXXf power = subsampled.power(draws.draw(i));
      std::vector<Eigen::ArrayXf> noiseEstimates{known};
      if (draws.baseline > 0)
        noiseEstimates = {shrunkToMean(power.leftCols(draws.baseline).rowwise().mean()),
                          shrunkToMean(typicalPower(power))};
      const auto searched = power.rightCols(power.cols() - draws.baseline);
      const Index length = std::clamp<Index>(windowSamples / draws.stride, 1, searched.cols());
      const Eigen::ArrayXf instant = greatestMean(searched, 1);
      const Eigen::ArrayXf window = length == 1 ? instant : greatestMean(searched, length);
      for (Index k = 0; k < std::ssize(noiseEstimates); ++k) {
        greatest[0](i, k) = (window / noiseEstimates[k]).maxCoeff();
        greatest[1](i, k) = (instant / noiseEstimates[k]).maxCoeff();
      }
    }
  });
  double scale = 1;
  if (draws.baseline > 0) {
    scale = quantile(greatest[0].col(1), 1 - kSignificanceLevel) /
            quantile(greatest[0].col(0), 1 - kSignificanceLevel);
    noise_ = noise_.array().min(static_cast<float>(scale) *
                                shrunkToMean(typicalPowerEverywhere(filter_, modes, draws.observed, job)));
  }
  for (size_t i = 0; i < maxima_.size(); ++i) {
    maxima_.at(i) = greatest.at(i).col(0).max(greatest.at(i).col(1) / scale).log();
    std::sort(maxima_.at(i).begin(), maxima_.at(i).end());
  }
}

Eigen::VectorXf NullDistribution::statistics(const Eigen::MatrixXd& factor, const Job& job) const {
  return filter_.amplitude(factor, job).array().square() / noise_.array();
}

double NullDistribution::statisticAt(Index point, const Eigen::MatrixXd& factor) const {
  return (filter_.weights(point).transpose() * factor).squaredNorm() / noise_[point];
}

double NullDistribution::pValue(double statistic, bool instant) const {
  if (!(statistic > 0)) return 1;
  const Eigen::VectorXd& maxima = maxima_.at(instant ? 1 : 0);
  const double value = std::log(statistic);
  // The highest fifth is smoothed into an exponential tail, which also reaches beyond the draws.
  constexpr Index kTail = kDraws / 5;
  const double start = maxima[kDraws - kTail - 1];
  const double decay = std::max(maxima.tail(kTail).mean() - start, 1e-6);
  const double inOneDraw = value > start ? std::exp((start - value) / decay) * kTail / kDraws
                                         : static_cast<double>((maxima.array() >= value).count()) / kDraws;
  return std::max(kLeastPValue, 1 - std::pow(1 - inOneDraw, repeats_));
}

double NullDistribution::critical() const {
  double low = maxima_[0][0];
  double high = maxima_[0][kDraws - 1] + 10;
  for (int halving = 0; halving < 40; ++halving) {
    const double middle = (low + high) / 2;
    (pValue(std::exp(middle)) < kSignificanceLevel ? high : low) = middle;
  }
  return std::exp(high);
}

}  // namespace sourcescope
