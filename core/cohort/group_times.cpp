#include "core/cohort/group_times.h"

#include "core/study/pipeline.h"

namespace sourcescope {

TimeAxis spanOfConditions(const Recording& recording, const std::vector<std::string>& conditions) {
  TimeAxis axis =
      axisOfCondition(recording, recording.conditions[findCondition(recording, conditions.front())]);
  const TimeAxis other =
      axisOfCondition(recording, recording.conditions[findCondition(recording, conditions.back())]);
  const SampleRange both = ownSamples(axis, {other.start, other.end()});
  return {axis.time(both.first), axis.rate, both.count};
}

TimeAxis commonestAxis(const std::vector<TimeAxis>& axes) {
  std::map<std::tuple<float, float, Index>, int> counts;
  const auto keyOf = [](const TimeAxis& axis) {
    return std::tuple(static_cast<float>(axis.start), static_cast<float>(axis.rate), axis.samples);
  };
  for (const TimeAxis& axis : axes) ++counts[keyOf(axis)];
  return std::ranges::max(axes, {}, [&](const TimeAxis& axis) { return counts[keyOf(axis)]; });
}

TimeAxis sharedAxis(const std::vector<TimeAxis>& axes) {
  const TimeAxis usual = commonestAxis(axes);
  Interval span{usual.start, usual.end()};
  for (const TimeAxis& axis : axes) span = {std::max(span.from, axis.start), std::min(span.to, axis.end())};
  const SampleRange range = ownSamples(usual, span);
  return {usual.time(range.first), usual.rate, range.count};
}

SampleRange testedSamples(const AnalysisSettings& settings, const TimeAxis& usual, const TimeAxis& shared,
                          Warnings& warnings) {
  if (const std::optional<Interval>& window = settings.window; window) {
    const SampleRange range = usual.range(*window, "window");
    if (window->from < usual.start - 1 / usual.rate || window->to > usual.end() + 1 / usual.rate)
      warnings.push_back(
          concat("The window is cut to the data, which run from ", usual.start, " to ", usual.end(), " s."));
    return range;
  }
  if (settings.time) return {usual.sampleAt(*settings.time), 1};
  return ownSamples(usual, {shared.end() > 0 ? std::max(shared.start, 0.0) : shared.start, shared.end()});
}

void requireTimes(const TimeAxis& axis, Interval window) {
  if (window.from < axis.start - 1 / axis.rate || window.to > axis.end() + 1 / axis.rate)
    throw InputError(
        concat("Its data run from ", axis.start, " to ", axis.end(), " s, and do not cover the window."));
}

SampleRange ownSamples(const TimeAxis& axis, Interval window) {
  const auto last = static_cast<double>(axis.samples - 1);
  const double from = std::clamp(std::ceil((window.from - axis.start) * axis.rate - 1e-3), 0.0, last + 1);
  const double to = std::clamp(std::floor((window.to - axis.start) * axis.rate + 1e-3), -1.0, last);
  if (to < from) return {axis.nearest((window.from + window.to) / 2), 1};
  return {static_cast<Index>(from), static_cast<Index>(to - from) + 1};
}

}  // namespace sourcescope
