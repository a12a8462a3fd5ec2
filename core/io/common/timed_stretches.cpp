#include "core/io/common/timed_stretches.h"

#include <algorithm>
#include <cmath>

#include "core/base/limits.h"
#include "core/base/text.h"

namespace sourcescope::formats {

double TimedStretches::add(Extent extent, std::optional<double> time, double tolerance) {
  // Beyond this a clock was reset, and the zeros would bury the recording.
  constexpr double kLongestPause = 31 * 86400.0;
  limits::require(limits::kEvents, static_cast<double>(extents_.size()));
  Index first = 0;
  if (!extents_.empty()) {
    first = extents_.back().range.first + extents_.back().range.count;
    const double pause = time && lastEnd_ ? *time - *lastEnd_ : 0;
    const bool possible = pause >= -tolerance && pause <= kLongestPause;
    const Index missing = possible && pause > tolerance ? std::llround(pause * rate_) : 0;
    breaks_.push_back({seconds(first), seconds(missing), std::string(missing > 0 ? kGapLabel : kJoinLabel)});
    first += missing;
    if (!possible) ++impossibleTimes_;
  }
  limits::require(limits::kSamples, static_cast<double>(first + extent.range.count));
  lastEnd_ = time ? std::optional(*time + seconds(extent.range.count)) : std::nullopt;
  storedStarts_.push_back(stored_);
  stored_ += extent.range.count;
  extent.range.first = first;
  extents_.push_back(std::move(extent));
  return seconds(first);
}

double TimedStretches::pausedBefore(double storedSample) const {
  const auto after = std::ranges::upper_bound(storedStarts_, std::llround(storedSample));
  const Index stretch = std::max<Index>(after - storedStarts_.begin() - 1, 0);
  return seconds(extents_[stretch].range.first - storedStarts_[stretch]);
}

std::optional<Event> TimedStretches::place(Event stored) const {
  const double first = stored.onset * rate_;
  const auto total = static_cast<double>(stored_);
  if (extents_.empty() || !(first >= 0 && first <= total && stored.duration >= 0)) return std::nullopt;
  const double last = std::clamp(first + stored.duration * rate_ - 1, first, total);
  stored.onset += pausedBefore(first);
  stored.duration += pausedBefore(last) - pausedBefore(first);
  return stored;
}

void TimedStretches::markBreaks(Recording& recording) const {
  recording.events.insert(recording.events.end(), breaks_.begin(), breaks_.end());
  if (impossibleTimes_ == 0) return;
  recording.warnings.push_back(concat("The clock goes back, or on by more than a month, at ",
                                      impossibleTimes_,
                                      " of the breaks. The stretches are joined there, so later clock times "
                                      "are not those of the file."));
}

void warnOfStrayMarks(Index count, Warnings& warnings) {
  if (count == 0) return;
  warnings.push_back(
      concat("Marks that cannot be read or lie outside the samples are left out: ", count, " in all."));
}

}  // namespace sourcescope::formats
