#pragma once

#include "core/io/common/stored_samples.h"

namespace sourcescope::formats {

/// Lays the stretches that a file stores end to end along the time in which they were recorded.
class TimedStretches {
 public:
  explicit TimedStretches(double rate) : rate_(rate) {}

  /// Appends `extent.range.count` samples, at least one, and returns their onset. `time` is in seconds on any
  /// one clock. A pause of up to `tolerance` seconds cannot be told from none, and gives a join, as does a
  /// time that is unknown or impossible.
  double add(Extent extent, std::optional<double> time, double tolerance);

  /// An event at a time that counts the stored samples only, in true time. Nothing if it lies outside.
  [[nodiscard]] std::optional<Event> place(Event stored) const;

  /// Gives `recording` the gaps, the joins and a warning of impossible times.
  void markBreaks(Recording& recording) const;
  [[nodiscard]] const std::vector<Extent>& extents() const { return extents_; }

 private:
  [[nodiscard]] double seconds(Index samples) const { return static_cast<double>(samples) / rate_; }
  [[nodiscard]] double pausedBefore(double storedSample) const;

  double rate_;
  std::vector<Extent> extents_;
  std::vector<Index> storedStarts_;
  Index stored_ = 0;
  std::optional<double> lastEnd_;
  std::vector<Event> breaks_;
  int impossibleTimes_ = 0;
};

/// Says that `count` marks of a file were left out, if any were.
void warnOfStrayMarks(Index count, Warnings& warnings);

}  // namespace sourcescope::formats
