#include "core/io/xdf/timing.h"

#include <cmath>

#include "core/base/limits.h"

namespace sourcescope::formats::xdf {
namespace {

double middleValue(std::vector<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

// The offset of a clock from one reset to the next.
struct ClockLine {
  double first = 0;
  double last = 0;
  double offset = 0;
  double drift = 0;

  [[nodiscard]] double distance(double time) const { return std::max({first - time, time - last, 0.0}); }
};

// By medians, since a busy network spoils single measurements.
ClockLine fitClock(std::span<const ClockOffset> points) {
  // Real clocks drift by parts in 100,000. More than this comes of too few points.
  constexpr double kMostDrift = 0.01;
  ClockLine line{points.front().time, points.back().time};
  std::vector<double> values;
  const size_t half = (points.size() + 1) / 2;
  for (size_t i = half; i < points.size(); ++i) {
    const double span = points[i].time - points[i - half].time;
    if (span > 1e-6) values.push_back((points[i].offset - points[i - half].offset) / span);
  }
  line.drift = std::clamp(middleValue(values), -kMostDrift, kMostDrift);
  values.clear();
  for (const ClockOffset& point : points)
    values.push_back(point.offset - line.drift * (point.time - line.first));
  line.offset = middleValue(values);
  return line;
}

std::vector<ClockLine> fitClocks(const std::vector<ClockOffset>& offsets) {
  const auto apart = [](const ClockOffset& before, const ClockOffset& after) {
    return std::abs(after.offset - before.offset) >
           1 + 1e-3 * std::min(std::abs(after.time - before.time), 1000.0);
  };
  std::vector<ClockLine> lines;
  std::vector<ClockOffset> points;
  for (size_t i = 0; i < offsets.size(); ++i) {
    if (!points.empty() && apart(points.back(), offsets[i])) {
      const bool stray = i + 1 < offsets.size() && !apart(points.back(), offsets[i + 1]);
      if (stray) continue;
      lines.push_back(fitClock(points));
      points.clear();
    }
    points.push_back(offsets[i]);
  }
  if (!points.empty()) lines.push_back(fitClock(points));
  return lines;
}

// Sums for a line through times against their numbers.
struct TimeFit {
  double mean = 0;
  double product = 0;
  double square = 0;

  explicit TimeFit(std::span<const double> times) {
    const auto count = static_cast<double>(times.size());
    double number = (1 - count) / 2;
    for (const double time : times) {
      mean += (time - times[0]) / count;
      product += number * (time - times[0]);
      square += number * number;
      number += 1;
    }
    mean += times[0];
  }
};

struct Pace {
  double period = 0;
  double jitter = 0;
  double leastBreak = 0;
};

Pace measurePace(const std::vector<double>& times, Index window, double nominalRate) {
  std::vector<double> spans;
  for (Index i = window; i < std::ssize(times); i += window / 4 + 1)
    spans.push_back(times[i] - times[i - window]);
  const double usual = middleValue(spans);
  for (double& span : spans) span = std::abs(span - usual);
  Pace pace{usual > 1e-9 ? usual / static_cast<double>(window) : 1 / nominalRate, middleValue(spans)};
  size_t even = 0;
  for (size_t i = 1; i < times.size(); ++i) {
    if (std::abs(times[i] - times[i - 1] - pace.period) < 0.01 * pace.period) ++even;
  }
  // Times from an amplifier's own counter show a single lost sample. Those of arrival show only long losses.
  constexpr double kLongestDelay = 0.1;
  const bool exact = pace.jitter < 0.01 * pace.period && 10 * (even + 1) >= 8 * times.size();
  pace.leastBreak = exact ? pace.period / 2 : std::max({kLongestDelay, 1.5 * pace.period, 8 * pace.jitter});
  return pace;
}

// Samples that only came late catch up within the window. After a loss they never do.
bool breaksAt(const std::vector<double>& times, Index at, Index window, const Pace& pace) {
  const auto lag = [&](Index from, Index to) {
    return times[to] - times[from] - static_cast<double>(to - from) * pace.period;
  };
  const double sign = lag(at - 1, at) > 0 ? 1 : -1;
  for (Index i = 0; i < window; ++i) {
    if (at + i < std::ssize(times) && sign * lag(at - 1, at + i) <= pace.leastBreak) return false;
    // Times that step back may also be the end of such a delay.
    if (sign < 0 && at > i && -lag(at - 1 - i, at) <= pace.leastBreak) return false;
  }
  return true;
}

}  // namespace

Index synchronise(std::vector<double>& times, const std::vector<ClockOffset>& offsets) {
  const std::vector<ClockLine> lines = fitClocks(offsets);
  if (lines.empty() || times.empty()) return 0;
  size_t current = 0;
  double previous = times[0];
  for (double& time : times) {
    // After a restart the clock may run through the same times again.
    constexpr double kBetweenMeasurements = 10;
    double allowance = time < previous - 1 ? kBetweenMeasurements : 0;
    while (
        current + 1 < lines.size() &&
        lines[current + 1].distance(time) < lines[current].distance(time) + allowance &&
        (allowance > 0 || time > lines[current].last || time < lines[current].first - kBetweenMeasurements)) {
      ++current;
      allowance = 0;
    }
    previous = time;
    time += lines[current].offset + lines[current].drift * (time - lines[current].first);
  }
  return std::ssize(lines) - 1;
}

Timeline::Timeline(const std::vector<double>& times, double nominalRate, const Job& job)
    : rate_(nominalRate) {
  const Index count = std::ssize(times);
  const Index window = std::clamp<Index>(std::min<Index>(std::llround(nominalRate), count / 16), 1, 2000);
  const Pace pace = measurePace(times, window, nominalRate);
  double product = 0;
  double square = 0;
  for (Index first = 0, at = 1; at <= count; ++at) {
    job.throwIfStopped();
    if (at < count && !breaksAt(times, at, std::max<Index>(window, 4), pace)) continue;
    runs_.push_back({first, {0, at - first}});
    limits::require(limits::kEvents, static_cast<double>(runs_.size()));
    const TimeFit fit(std::span<const double>(times).subspan(first, at - first));
    product += fit.product;
    square += fit.square;
    first = at;
  }
  // The nominal rate stands while it is within 0.1 %, or within what the jitter lets one measure.
  const double period = product > 0 ? product / square : 1 / nominalRate;
  const double error = std::abs(period - 1 / nominalRate);
  if (error > 1e-3 * period && error * static_cast<double>(count) > period + 4 * pace.jitter)
    rate_ = 1 / period;
  Index end = 0;
  for (Run& run : runs_) {
    // A leap of more than a day is a clock that was set, and not a pause.
    constexpr double kLongestPause = 86400;
    const size_t before = knots_.size();
    addKnots(std::span(times).subspan(run.stored, run.range.count), end, std::max<Index>(10 * window, 100));
    Index missing = 0;
    if (before > 0) {
      const Knot& last = knots_[before - 1];
      const double pause =
          knots_[before].time - last.time - static_cast<double>(last.range.count) * last.period;
      if (pause > 0 && pause < kLongestPause) {
        limits::require(limits::kSamples, static_cast<double>(end) + pause * rate_);
        missing = std::llround(pause * rate_);
      }
    }
    for (Knot& knot : std::span(knots_).subspan(before)) knot.range.first += missing;
    run.range.first = end + missing;
    end = run.range.first + run.range.count;
  }
  std::ranges::stable_sort(knots_, {}, &Knot::time);
}

void Timeline::addKnots(std::span<const double> times, Index first, Index window) {
  const Index count = std::ssize(times);
  for (Index from = 0; from < count;) {
    const Index length = count - from < 2 * window ? count - from : window;
    const TimeFit fit(times.subspan(from, length));
    const double period = fit.product > 0 ? fit.product / fit.square : 1 / rate_;
    knots_.push_back(
        {fit.mean - period * static_cast<double>(length - 1) / 2, period, {first + from, length}});
    from += length;
  }
}

double Timeline::sampleAt(double time) const {
  const auto after = std::ranges::upper_bound(knots_, time + 0.5 / rate_, {}, &Knot::time);
  const Knot& knot = after == knots_.begin() ? *after : *std::prev(after);
  const double since = time - knot.time;
  const double inside = std::clamp(since, 0.0, static_cast<double>(knot.range.count) * knot.period);
  return static_cast<double>(knot.range.first) + inside / knot.period + (since - inside) * rate_;
}

}  // namespace sourcescope::formats::xdf
