#pragma once

#include "core/data/stream.h"

// Files that store their trials or averages one after another, each with its own name and times.
namespace sourcescope::formats {

struct StoredTrial {
  std::string name;
  SampleRange range;  ///< In the stream. The trials follow each other without room between.
  double firstTime = 0;
  bool rejected = false;
  std::optional<Index> averaged;  ///< Set for an average: the number of its trials.
};

/// Turns a continuous stream into averages, if any of `trials` is one, and otherwise into epochs. Single
/// trials that differ in length or start cannot be epochs: they stay continuous, between joins and with an
/// event at each time 0.
void readStoredTrials(Stream& stream, const std::vector<StoredTrial>& trials, const Job& job);

/// Adds an event over a pause, whose samples are zero.
void markPause(Recording& recording, SampleRange pause);
/// Says how many pauses were marked, if any.
void warnOfPauses(Recording& recording);

}  // namespace sourcescope::formats
