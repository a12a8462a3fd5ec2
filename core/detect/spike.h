#pragma once

#include <string>
#include <vector>

namespace sourcescope {

/// A transient that the scan suggests as a spike or a sharp wave.
struct Spike {
  double time = 0;      ///< Of its peak, from the first sample.
  double score = 0;     ///< About how many times it exceeds the background, less what speaks against it.
  int cluster = 0;      ///< From 1.
  std::string channel;  ///< Where it is largest.
  bool rejected = false;

  bool operator==(const Spike&) const = default;
};

inline constexpr int kUsualSensitivity = 65;

/// The least score that counts at a sensitivity from 0 to 100: from 25 down to 5.
double scoreThreshold(int sensitivity);

/// Those of one recording, at every sensitivity. A person's accepted spikes are annotations, and not here.
struct Suggestions {
  std::vector<Spike> spikes;  ///< By time.
  int sensitivity = kUsualSensitivity;
  double seconds = 0;        ///< That were searched; 0 before a search.
  bool onlySimilar = false;  ///< No scan has run, but only a search for more like the marked spikes.
  std::string unscanned;     ///< A sentence on the channels that were left out as faulty, if any were.

  bool operator==(const Suggestions&) const = default;
};

}  // namespace sourcescope
