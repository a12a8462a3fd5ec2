#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>
#include "core/base/units.h"

namespace sourcescope {

/// Csd is the current source density, the surface Laplacian of EEG.
enum class ChannelType { Mag, Grad, Eeg, RefMeg, Stim, Eog, Ecg, Emg, Resp, Misc, Seeg, Ecog, Csd };

/// The name that MNE-Python gives the type, such as "mag".
std::string_view typeName(ChannelType type);
inline bool isMeg(ChannelType type) {
  return type == ChannelType::Mag || type == ChannelType::Grad;
}

struct Electrode {
  std::string name;  ///< Empty when a file gives only its position.
  std::optional<Point> position;

  bool operator==(const Electrode&) const = default;
};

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
  /// EEG: the channel is the potential at `position` minus the mean of these. Channels without any share one
  /// reference that is not known.
  std::vector<Electrode> reference;
  /// It was rebuilt from the other channels, and so tells nothing that they do not.
  bool interpolated = false;
};

/// "V", "T", "T/m", "V/m²", or the channel's other unit. Trigger codes have none.
std::string unitName(const Channel& channel);

}  // namespace sourcescope
