#pragma once

#include "core/preprocess/scanner/gradient_timing.h"
#include "core/preprocess/scanner/settings.h"

namespace sourcescope::scanner {

/// A recording that is ready for the removal of its pulse artifact.
struct Preparation {
  Stream input;  ///< With its bad channels and trigger events, and without NaN.
  std::vector<Scan> scans;
  std::optional<double> lowPass;
  /// Without the gradient artifact, at the result's rate. It is not filtered.
  Stream base;
  /// The same, filtered and divided down to between 250 and 500 Hz where the low-pass allows: the pulse
  /// artifact is modelled here.
  Stream working;
  /// `working` without its steps, pops and dropouts: what beats and models are found in.
  Stream modelled;
  std::vector<Index> sound;
  std::vector<Index> suspect;
  std::vector<std::string> notes;
  Warnings warnings;

  /// The sound EEG channels or, without any, the suspect ones.
  [[nodiscard]] const std::vector<Index>& trusted() const { return sound.empty() ? suspect : sound; }
  /// The result, from the `cleaned` working samples.
  [[nodiscard]] Stream restore(const Stream& cleaned) const;
};

Preparation prepare(const Stream& stream, const Survey& survey, const CleaningSettings& settings,
                    const Job& job);

/// `stream` at another rate and exactly `samples` long.
Stream resampledTo(const Stream& stream, double rate, Index samples);

}  // namespace sourcescope::scanner
