#pragma once

#include <span>

#include "core/data/time_axis.h"
#include "core/io/xdf/chunks.h"

// From the time stamps of several computers to one even grid of samples.
namespace sourcescope::formats::xdf {

/// Brings a stream's times, in the file's order, to the recorder's clock. Returns how often its clock was
/// reset.
Index synchronise(std::vector<double>& times, const std::vector<ClockOffset>& offsets);

/// Samples that were taken one after the other.
struct Run {
  Index stored = 0;   ///< The first one's number in the stream.
  SampleRange range;  ///< In the recording, which has room for the drop-outs.
};

class Timeline {
 public:
  /// `times` are synchronised, and not empty.
  Timeline(const std::vector<double>& times, double nominalRate, const Job& job);

  /// The nominal rate, unless the times show it to be wrong.
  [[nodiscard]] double rate() const { return rate_; }
  [[nodiscard]] const std::vector<Run>& runs() const { return runs_; }
  /// The recording's sample at a time, with its fraction.
  [[nodiscard]] double sampleAt(double time) const;

 private:
  // A line through the times of a few seconds, which takes out their jitter and follows their drift.
  struct Knot {
    double time = 0;
    double period = 0;
    SampleRange range;
  };

  void addKnots(std::span<const double> times, Index first, Index window);

  double rate_;
  std::vector<Run> runs_;
  std::vector<Knot> knots_;
};

}  // namespace sourcescope::formats::xdf
