#pragma once

#include "core/preprocess/scanner/survey.h"

namespace sourcescope::scanner {

/// One repetition of the gradient artifact.
struct Volume {
  double start = 0;     ///< In samples, with their fraction.
  SampleRange present;  ///< Where the artifact is: less than the period when the scan or the file ends.
  bool whole = true;
};

/// The volumes that share one waveform.
struct Scan {
  double period = 0;  ///< In samples.
  std::vector<Volume> volumes;
  std::string marker;  ///< The events that timed it; empty when the data did.
  /// The slices' period, when the data do not show the volumes. `volumes` are then just groups of slices.
  std::optional<double> slice;
};

struct TimingSettings {
  std::string marker;            ///< By default a regular one that the data confirm.
  std::optional<double> period;  ///< Seconds.

  bool operator==(const TimingSettings&) const = default;
};

struct GradientTiming {
  std::vector<Scan> scans;
  Warnings warnings;
  std::vector<Event> left;  ///< Bad spans that are as loud as the scanner, and in no scan.
};

/// Markers, or else the loudest stretch, give a first volume. From there it follows the artifact both ways
/// through the EEG channel in which it is strongest, so clock drift, lost markers and dummy volumes do no
/// harm.
GradientTiming findGradientTiming(const Stream& stream, const Survey& survey, const TimingSettings& settings,
                                  const Job& job = {});

}  // namespace sourcescope::scanner
