#pragma once

#include "core/preprocess/scanner/survey.h"

// Steps, pops and dropouts in single channels. They stay in the result, but no model may learn from them.
namespace sourcescope::scanner {

/// A fault, and what it leaves in its channel until the next one: offset + decaying · exp(−samples / decay).
struct Mend {
  Fault fault;
  Index until = 0;
  double offset = 0;
  double decaying = 0;
  double decay = 1;
  float from = 0;  ///< The line that bridges the fault.
  float to = 0;
};

struct Faults {
  std::vector<Mend> mends;      ///< By row, then by time.
  std::vector<Index> restless;  ///< The rows that have too many faults to mend.
};

/// The jumps in `rows` that are far beyond the channel's pulse artifact, together with the known `dropouts`.
Faults findFaults(const Stream& stream, const std::vector<Index>& rows, const std::vector<Fault>& dropouts,
                  const Job& job);

Stream mended(const Stream& stream, const std::vector<Mend>& mends);

/// Adds the warnings, and returns the bad spans. A channel that is bad, or mostly faulty, gives no spans,
/// since they would reject the good channels' data.
std::vector<Event> describeFaults(const Stream& stream, const Faults& faults, Warnings& warnings);

/// `faults` on a time axis with `factor` times as many samples, rounded outwards.
std::vector<Fault> rescaled(std::vector<Fault> faults, double factor, Index margin);

}  // namespace sourcescope::scanner
