#pragma once

#include <map>

#include <set>
#include "core/data/stream.h"
#include "core/preprocess/event_choice.h"

namespace sourcescope {

/// Times are seconds from the event.
struct EpochSettings {
  std::vector<std::string>
      labels;  ///< One average each, as `labelsChosenBy` reads them; every label by default.
  std::optional<Interval> span;      ///< −0.2 to 0.8 s by default; all of an epoched file's.
  std::optional<Interval> baseline;  ///< Up to 0 by default. It also gives the noise covariance.
  bool subtractBaseline = true;
  /// An epoch is rejected when a good channel's peak-to-peak exceeds its type's limit, in SI units.
  std::map<ChannelType, double> limits;
  bool automaticLimits = false;        ///< The MEG and EEG without a limit get one from the data.
  std::set<double> dropped;            ///< By `Epoch::id`.
  std::optional<Interval> dataWindow;  ///< Gives the data covariance; none is computed without it.

  bool operator==(const EpochSettings&) const = default;
};

inline constexpr Interval kUsualEpoch{-0.2, 0.8};

struct RejectedEpoch {
  double onset = 0;
  std::string label;
  std::string reason;
  double id = 0;  ///< As `Epoch::id`.
};

inline constexpr std::string_view kDroppedByHand = "dropped by hand";

struct Averages {
  Recording recording;  ///< One condition a label, with the trials that were kept and their noise covariance.
  std::optional<Covariance> dataCovariance;
  std::vector<RejectedEpoch> rejected;
  std::vector<Eigen::MatrixXf> standardErrors;  ///< Of each condition; zero for a single trial.
  std::map<ChannelType, double> limits;         ///< Those in use.
};

/// Reads one epoch at a time. Those that leave the data, cross a break or touch an event whose label starts
/// with "bad" are rejected too. Covariances are Σ x xᵀ / (samples − 1) over the MEG and EEG of all kept
/// epochs.
Averages averageEpochs(const Stream& stream, const EpochSettings& settings, const Job& job = {});

/// The noise of a recording's epochs, which lose their mean over `baseline`. Nothing if it has too few
/// samples.
std::optional<Covariance> baselineCovariance(const Recording& recording, SampleRange baseline,
                                             const Job& job = {});

}  // namespace sourcescope
