#pragma once

#include <optional>
#include <string>
#include <vector>
#include "core/base/error.h"
#include "core/data/channel.h"
#include "core/data/patient.h"
#include "core/data/trigger_settings.h"
#include "core/geometry/transform.h"
#include "core/platform/file_identity.h"

namespace sourcescope {

/// Field patterns to project out of the data (SSP).
struct Projector {
  std::string name;
  std::vector<std::string> channels;
  Eigen::MatrixXd vectors;  ///< One row a pattern.
};

/// Data of this grade are the sensors' readings minus weights · the references' readings.
struct Compensation {
  int grade = 0;
  std::vector<std::string> sensors;
  std::vector<std::string> references;
  Eigen::MatrixXd weights;
};

struct HeadPoint {
  enum class Kind { Fiducial = 1, Hpi = 2, Electrode = 3, Scalp = 4 };
  Kind kind = Kind::Scalp;
  int id = 0;  ///< Fiducials: 1 left ear, 2 nasion, 3 right ear.
  Point position = Point::Zero();
};

/// How a recording was measured: its sensors, their frames and its rate. It holds no samples.
struct Info {
  std::string name;  ///< The file's path, or a title for data made in memory.
  double samplingRate = 0;
  std::vector<Channel> channels;
  std::vector<Projector> projectors;
  std::vector<Compensation> compensations;
  std::vector<HeadPoint> headPoints;
  std::vector<Transform> transforms;
  std::optional<int> sssRank;           ///< The MEG dimensions that Maxwell filtering kept.
  std::optional<Sphere> simulatedHead;  ///< Present exactly when the data are simulated.
  /// The clock at the first sample, in seconds since 1970 as the file states it: no time zone is applied.
  std::optional<double> startClock;
  /// The number of the first sample, counted from the start of the acquisition. MNE's event files count so.
  Index firstSample = 0;
  /// The band that the amplifier and all filters since have passed, and the frequency of the mains.
  std::optional<double> highPass;
  std::optional<double> lowPass;
  std::optional<double> mains;
  /// The MEG was recorded with MaxShield, and is distorted until it has been Maxwell filtered.
  bool activeShielding = false;
  TriggerSettings triggers;        ///< How the trigger channels give events.
  std::string fifHistory;          ///< FIF's record of the processing as it was stored, to be written again.
  std::vector<std::string> files;  ///< Every file that belongs to the recording, sidecars too.
  std::vector<FileIdentity> identities;  ///< Of the files that were read, as they were then.
  std::vector<std::string> notes;        ///< What the steps found and did, for people.
  Warnings warnings;
  Patient patient;

  [[nodiscard]] bool isSimulated() const { return simulatedHead.has_value(); }
  [[nodiscard]] std::optional<Index> findChannel(std::string_view channelName) const;
};

}  // namespace sourcescope
