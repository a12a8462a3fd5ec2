#pragma once

#include "core/data/stream.h"
#include "core/detect/spike.h"

namespace sourcescope::test {

// Simulated spikes in real EEG, and how many of them are found (docs/validation.md).

/// A file of the shared data, with all its electrodes or with the 19 of the 10-20 system.
Recording restingEeg(const std::string& file, bool tenTwenty);

struct SimulatedSpikes {
  Stream stream;
  std::array<std::vector<double>, 2> times;  ///< Of each focus.
  std::array<Point, 2> foci;
};

/// Two patches of cortex at random places, 5 cm or more apart, in a head that the detector does not know.
/// Each has a spike or a sharp wave of its own, one every 6 s. At its strongest electrode a peak is from
/// `least` to `most` times the background's level: the median electrode's robust deviation from 1 to 45 Hz.
SimulatedSpikes withSpikes(Recording background, std::uint64_t seed, double least = 6, double most = 10);

struct DetectionCount {
  double spikes = 0;
  double found = 0;
  double falseOnes = 0;
  double minutes = 0;

  /// A suggestion counts within 60 ms of a peak.
  void add(const Suggestions& suggestions, int sensitivity, const std::vector<double>& truth);
  [[nodiscard]] double share() const { return found / spikes; }
  [[nodiscard]] double falsePerMinute() const { return falseOnes / minutes; }
};

std::vector<double> timesOfBoth(const SimulatedSpikes& simulated);

/// Whether the two largest clusters are the two foci, each with nine tenths of its members from its own.
bool fociAreLargestClusters(const Suggestions& suggestions, const SimulatedSpikes& simulated);

}  // namespace sourcescope::test
