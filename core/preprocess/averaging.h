#pragma once

#include <map>

#include "core/data/stream.h"
#include "core/preprocess/event_choice.h"

namespace sourcescope {

/// Times are seconds from the event.
struct EpochSettings {
  std::vector<std::string> labels;   ///< One average each; every label by default.
  std::optional<Interval> span;      ///< −0.2 to 0.8 s by default; all of an epoched file's.
  std::optional<Interval> baseline;  ///< Up to 0 by default. It also gives the noise covariance.
  bool subtractBaseline = true;
  /// An epoch is rejected when a good channel's peak-to-peak exceeds its type's limit, in SI units.
  std::map<ChannelType, double> limits;
  std::optional<Interval> dataWindow;  ///< Gives the data covariance; none is computed without it.
  bool keepEpochs = false;

  bool operator==(const EpochSettings&) const = default;
};

inline constexpr Interval kUsualEpoch{-0.2, 0.8};

struct RejectedEpoch {
  double onset = 0;
  std::string label;
  std::string reason;
};

struct Averages {
  Recording recording;  ///< One condition a label, with the single trials' noise covariance.
  std::optional<Covariance> dataCovariance;
  std::vector<RejectedEpoch> rejected;
};

/// Reads one epoch at a time. Those that leave the data, cross a break or touch an event whose label starts
/// with "bad" are rejected too. Covariances are Σ x xᵀ / (samples − 1) over the MEG and EEG of all kept
/// epochs.
Averages averageEpochs(const Stream& stream, const EpochSettings& settings, const Job& job = {});

}  // namespace sourcescope
