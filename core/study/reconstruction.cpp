#include "core/study/reconstruction.h"

#include <algorithm>
#include <limits>
#include <tuple>

#include "core/base/text.h"
#include "core/inverse/sample_estimates.h"

namespace sourcescope {

namespace {

Eigen::VectorXf storedFrame(const SampleEstimates& estimates, int components, Index frame) {
  Eigen::MatrixXf values(components, std::ssize(estimates.power()));
  for (Index point = 0; point < values.cols(); ++point)
    values.col(point) = estimates.course(point).col(frame);
  return values.reshaped();
}

}  // namespace

std::string Reconstruction::title() const {
  std::string text = recording->conditions[condition].name;
  if (minus) text += concat(power ? " against " : " minus ", recording->conditions[*minus].name);
  if (power && power->band) text += ", " + bandText(*power->band);
  return text;
}

bool Reconstruction::isSignedCurrent() const {
  return constraint == Constraint::Fixed && !power && window->range.count == 1 && solution->filter &&
         !solution->map;
}

Interval Reconstruction::imagedTimes() const {
  return data->axis.interval(power ? power->active.window.range : window->range);
}

SourceEstimate Reconstruction::mapEstimate() const {
  const Interval imaged = imagedTimes();
  SourceEstimate::Header header{.space = space, .axis = {.first = (imaged.from + imaged.to) / 2}};
  header.unit = unit;
  if (isSigned) header.sign = SourceEstimate::Sign::Signed;
  return {std::move(header), Eigen::MatrixXf(map)};
}

std::string Reconstruction::signedUnit() const {
  if (!solution->toMoment.empty()) return std::string(kMomentUnit);
  return method->usesControl ? "control RMS" : method->unit;
}

SourceEstimate Reconstruction::estimate(SampleRange range) const {
  if (!solution->filter && !solution->estimates)
    throw InputError(concat(method->title, " has no time course. Choose another method."));
  const SampleRange known =
      solution->estimates ? solution->estimates->range() : SampleRange{0, data->axis.samples};
  if (range.count < 1 || range.first < known.first || range.first + range.count > known.first + known.count) {
    const Interval times = data->axis.interval(known);
    throw InputError(
        concat("The estimate runs from ", times.from, " to ", times.to, " s. Choose times within that."));
  }
  const int size = problem->components();
  SourceEstimate::Header header{space, size, SourceEstimate::Sign::Signed};
  header.unit = signedUnit();
  header.axis = {.first = data->axis.time(range.first), .step = 1 / data->axis.rate, .count = range.count};
  header.directions = problem->field().axes;
  const Index offset = range.first - known.first;
  auto frameAt = [found = solution, samples = data, size, range, offset](Index frame) -> Eigen::VectorXf {
    Eigen::VectorXf values;
    if (found->estimates) {
      values = storedFrame(*found->estimates, size, offset + frame);
    } else if (const auto& filter = found->filter) {
      values = filter->apply(samples->whitened.col(range.first + frame).cast<double>());
    }
    if (found->toMoment.empty()) return values;
    return mixComponents(found->toMoment, size, values);
  };
  auto courseOf = [found = solution, samples = data, inverse = problem,
                   range](Index point) -> Eigen::MatrixXf {
    const TimeCourse course = timeCourse(*found, inverse->field(), *samples, point, range);
    return inverse->field().axesAt(point).transpose().lazyProduct(
        course.vectors.middleCols(range.first - course.range.first, range.count));
  };
  return {std::move(header), std::move(frameAt), std::move(courseOf)};
}

std::vector<SourceError> sourceErrors(const Truth& truth, const std::vector<Peak>& peaks) {
  const size_t candidates = std::min(truth.sources.size(), peaks.size());
  std::vector<std::tuple<double, size_t, size_t>> pairs;
  for (size_t source = 0; source < truth.sources.size(); ++source) {
    for (size_t peak = 0; peak < candidates; ++peak) {
      pairs.emplace_back((truth.sources[source].position - peaks[peak].position).norm(), source, peak);
    }
  }
  std::ranges::sort(pairs);
  std::vector<SourceError> errors(truth.sources.size(), {std::numeric_limits<double>::infinity(), false});
  std::vector<bool> taken(candidates);
  for (const auto& [distance, source, peak] : pairs) {
    if (errors[source].found) continue;
    if (taken[peak]) {
      errors[source].distance = std::min(errors[source].distance, distance);
      continue;
    }
    errors[source] = {distance, true};
    taken[peak] = true;
  }
  return errors;
}

}  // namespace sourcescope
