#include "core/study/source_map.h"

#include "core/base/text.h"
#include "core/inverse/peaks.h"

namespace sourcescope {
namespace {

constexpr Index kMostPeaks = 10;

std::vector<Peak> findPeaks(const Reconstruction& image, const SourceMap& values) {
  const SampleRange range = image.window->range;
  const Interval times = image.imagedTimes();
  std::vector<Peak> peaks;
  const SourceEstimate located({.space = image.space}, Eigen::MatrixXf(values.locator));
  // Both banks of a sulcus answer to one source, and are far apart only along the surface.
  const double apart = image.space->cortex ? 15 * kMillimetre : 0;
  for (const Index point : peakPoints(located, 0, apart > 0 ? 6 * kMostPeaks : kMostPeaks)) {
    const auto isNear = [&](const Peak& other) {
      return (other.position - image.space->points.col(point)).norm() < apart;
    };
    if (std::ssize(peaks) == kMostPeaks || std::ranges::any_of(peaks, isNear)) continue;
    Index strongest = range.count / 2;
    if (range.count > 1 && !image.power) {
      const TimeCourse course = image.courseAt(point, range);
      if (course.range == range) course.vectors.colwise().squaredNorm().maxCoeff(&strongest);
    }
    peaks.push_back(
        {image.space->points.col(point), values.map[point],
         image.power ? (times.from + times.to) / 2 : image.data->axis.time(range.first + strongest)});
  }
  return peaks;
}

// The length of the difference between the two estimates, which lies where the difference's own source does.
// It is positive where the first is the stronger.
void signByStrength(SourceMap& values, const Reconstruction& image, const SpatialFilter& filter,
                    const Job& job) {
  const SampleRange range = image.window->range;
  const Eigen::MatrixXf second = image.data->subtracted.middleCols(range.first, range.count);
  const Eigen::VectorXf ofFirst =
      filter.amplitude(secondMomentFactor(image.data->samples(range) + second, job), job);
  const Eigen::VectorXf ofSecond = filter.amplitude(secondMomentFactor(second, job), job);
  values.map = (ofFirst.array() < ofSecond.array()).select(-values.map, values.map);
  values.isSigned = true;
}

SourceMap inDecibels(const Eigen::ArrayXf& ratio) {
  const Eigen::VectorXf decibels = (ratio > 0 && ratio.isFinite()).select(10 * ratio.log10(), 0);
  return {decibels, true, decibels.cwiseAbs(), "dB"};
}

// The amplitude of what the power gained or lost.
SourceMap differenceOfPowers(const Reconstruction& image, const WhitenedPower& control, const Job& job) {
  const Solution& solution = *image.solution;
  const auto difference = [&](Output output) {
    const auto powerOf = [&](const WhitenedPower& own) {
      Eigen::MatrixXd factor = choleskyFactor(own.moment);
      return Eigen::ArrayXf(
          amplitudeMap(solution, {image.window->range, std::move(factor)}, output, job).array().square());
    };
    const Eigen::ArrayXf gained = powerOf(image.power->active) - powerOf(control);
    return Eigen::VectorXf(gained.sign() * gained.abs().sqrt());
  };
  const bool asMoment = !solution.toMoment.empty();
  SourceMap values;
  values.map = difference(Output::AsShown);
  values.isSigned = true;
  values.locator = (asMoment ? difference(Output::Native) : values.map).cwiseAbs();
  values.unit = asMoment ? kMomentUnit : image.method->unit;
  return values;
}

}  // namespace

SourceMap mapOf(const Reconstruction& image, PowerChange change, const Job& job) {
  const Solution& solution = *image.solution;
  const Method& method = *image.method;
  const bool linear = solution.filter && !solution.map && !solution.estimates;
  if (image.power && !linear && !method.usesControl)
    throw InputError(
        concat(method.title, " is not one linear filter, so it cannot image power. Choose another method."));
  SourceMap values;
  if (image.power && image.power->control && solution.filter && linear) {
    const TrialPower& power = *image.power;
    values = change == PowerChange::Difference
                 ? differenceOfPowers(image, *power.control, job)
                 : inDecibels(solution.filter->powerRatio(power.active.moment, power.control->moment,
                                                          power.activeShare(), job));
  } else {
    const bool asMoment = !solution.toMoment.empty();
    values.map = amplitudeMap(solution, *image.window, Output::AsShown, job);
    if (values.map.size() != image.space->size())
      throw std::logic_error(
          concat("The method \"", method.id, "\" did not give one value for each source point."));
    values.locator = asMoment ? amplitudeMap(solution, *image.window, Output::Native, job) : values.map;
    values.unit = asMoment ? kMomentUnit : method.unit;
    if (solution.filter && image.isSignedCurrent()) {
      const Eigen::VectorXf currents =
          solution.filter->apply(image.data->samples(image.window->range).cast<double>());
      values.map = (currents.array() < 0).select(-values.map, values.map);
      values.isSigned = true;
    } else if (image.minus && solution.filter && linear) {
      signByStrength(values, image, *solution.filter, job);
    }
  }
  if (!values.map.allFinite())
    throw InputError(
        concat(method.title, " has no finite solution for these data. Raise the regularisation."));
  const bool ratioOfBand = image.power && image.power->band && method.usesControl;
  if (ratioOfBand) values = inDecibels(values.map);
  values.peaks = solution.peaks.empty() || ratioOfBand ? findPeaks(image, values) : solution.peaks;
  return values;
}

}  // namespace sourcescope
