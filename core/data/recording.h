#pragma once

#include <Eigen/Core>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/compute/parallel.h"
#include "core/error.h"

// Everything here is in SI units and, unless a frame is named, in head coordinates: x to the right ear, y to
// the nasion, z up.
namespace sourcescope {

using Point = Eigen::Vector3d;
using Points = Eigen::Matrix3Xd;

inline constexpr double kMillimetre = 1e-3;

/// "(x, y, z) mm", for messages.
std::string formatPosition(const Point& position);

enum class ChannelType { Mag, Grad, Eeg, RefMeg, Stim, Eog, Ecg, Emg, Resp, Misc, Seeg, Ecog };

/// The name that MNE-Python gives the type, such as "mag".
std::string_view typeName(ChannelType type);
inline bool isMeg(ChannelType type) {
  return type == ChannelType::Mag || type == ChannelType::Grad;
}

struct Channel {
  std::string name;
  ChannelType type = ChannelType::Misc;
  bool bad = false;
  std::optional<Point> position;
  /// MEG: the coil's x, y and normal directions, as columns.
  Eigen::Matrix3d axes = Eigen::Matrix3d::Identity();
  /// MEG: the FIF coil type.
  int coil = 0;
  /// MEG: the grade of reference compensation that the data have.
  int compensationGrade = 0;
  /// Set when the samples are not in the type's SI unit: the file's own word, such as "%", or "" for none.
  std::optional<std::string> otherUnit;
};

/// "V", "T", "T/m", or the channel's other unit. Trigger codes have none.
std::string unitName(const Channel& channel);

/// Seconds; both ends belong to it.
struct Interval {
  double from = 0;
  double to = 0;
  bool operator==(const Interval&) const = default;
};

/// An average, or a continuous stretch (one trial).
struct Condition {
  std::string name;
  int trials = 1;
  double firstTime = 0;
  Eigen::MatrixXf data;              ///< Channels × samples.
  std::optional<Interval> baseline;  ///< The one that was subtracted from the trials, if the file says.
  /// How groups of the trials differ from the average: each has the average's noise, and no response.
  std::vector<Eigen::MatrixXf> residuals;
};

struct Event {
  double onset = 0;  ///< From the first sample.
  double duration = 0;
  std::string label;
};

/// The label of a stretch in which nothing was recorded, and whose samples are zero. MNE-Python uses it too.
inline constexpr std::string_view kGapLabel = "BAD_ACQ_SKIP";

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

/// The noise of a single trial.
struct NoiseCovariance {
  std::vector<std::string> channels;
  Eigen::MatrixXd matrix;
  int degreesOfFreedom = 0;
  std::vector<Projector> projectors;
  std::vector<std::string> badChannels;
  /// Set when it was estimated here from a noise recording: how many independent samples that had.
  std::optional<double> independentSamples;
};

/// Numbered as in FIF.
enum class Frame { Device = 1, Head = 4, Mri = 5, CtfDevice = 1001, CtfHead = 1004 };

/// x in `to` = rotation · x in `from` + translation.
struct Transform {
  Frame from = Frame::Head;
  Frame to = Frame::Head;
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();
  Point translation = Point::Zero();

  [[nodiscard]] Point apply(const Point& point) const { return rotation * point + translation; }
  [[nodiscard]] Transform inverse() const;
};

/// The transform between two frames, whichever way round it is stored.
std::optional<Transform> findTransform(const std::vector<Transform>& transforms, Frame from, Frame to);

struct Sphere {
  Point centre = Point::Zero();
  double radius = 0;
  bool operator==(const Sphere&) const = default;
};

struct TrueSource {
  Point position = Point::Zero();
  Point direction = Point::UnitX();
};

/// What a simulated recording was made from.
struct Truth {
  Sphere head;
  std::vector<TrueSource> sources;
};

struct Recording {
  std::string name;  ///< The file's path, or a title for data made in memory.
  double samplingRate = 0;
  bool continuous = false;
  std::vector<Channel> channels;
  /// Continuous data have exactly one, which is empty for a file that holds only annotations.
  std::vector<Condition> conditions;
  std::vector<Event> events;
  std::vector<Projector> projectors;
  std::vector<Compensation> compensations;
  std::vector<HeadPoint> headPoints;
  std::vector<Transform> transforms;
  std::optional<int> sssRank;  ///< The MEG dimensions that Maxwell filtering kept.
  std::optional<NoiseCovariance> noise;
  std::optional<Truth> truth;  ///< Present exactly when the data are simulated.
  Warnings warnings;
  /// The single trials of an epoched file, each named as the condition that is its average.
  std::vector<Condition> epochs;
  /// The clock at the first sample, in seconds since 1970 as the file states it: no time zone is applied.
  std::optional<double> startClock;
  /// Every file that belongs to the recording, sidecars too.
  std::vector<std::string> files;

  [[nodiscard]] std::optional<Index> findChannel(std::string_view channelName) const;
};

}  // namespace sourcescope
