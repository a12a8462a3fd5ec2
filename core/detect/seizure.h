#pragma once

#include "core/data/stream.h"

namespace sourcescope {

/// What to image of a seizure (docs/spikes.md, "Seizures").
struct SeizureRhythm {
  double frequency = 0;
  FrequencyBand band;
  std::optional<Interval> quiet;  ///< Nothing when the recording has no such span.
  std::vector<std::string> notes;
  Warnings warnings;
};

/// The rhythm that rose most in `span`, and a quiet span from 10 s or more before the onset. The onset is
/// that of the span, or of a "seizure" annotation that leads up to it.
SeizureRhythm findSeizureRhythm(const Stream& stream, Interval span, const Job& job = {});

}  // namespace sourcescope
