#include "core/data/recording.h"

#include <Eigen/LU>
#include <array>
#include <cmath>

#include "core/text.h"

namespace sourcescope {

std::string formatPosition(const Point& position) {
  const Point rounded = (position * 1e4).array().round() / 10;
  return concat("(", rounded.x(), ", ", rounded.y(), ", ", rounded.z(), ") mm");
}

std::string_view typeName(ChannelType type) {
  constexpr std::array kNames{"mag", "grad", "eeg",  "ref_meg", "stim", "eog",
                              "ecg", "emg",  "resp", "misc",    "seeg", "ecog"};
  return kNames.at(static_cast<size_t>(type));
}

std::string unitName(const Channel& channel) {
  if (channel.otherUnit) return *channel.otherUnit;
  if (channel.type == ChannelType::Stim) return "";
  if (channel.type == ChannelType::Grad) return "T/m";
  return channel.type == ChannelType::Mag || channel.type == ChannelType::RefMeg ? "T" : "V";
}

Transform Transform::inverse() const {
  const Eigen::Matrix3d back = rotation.inverse();
  return {to, from, back, -back * translation};
}

std::optional<Transform> findTransform(const std::vector<Transform>& transforms, Frame from, Frame to) {
  for (const Transform& transform : transforms) {
    if (transform.from == from && transform.to == to) return transform;
    if (transform.from == to && transform.to == from) return transform.inverse();
  }
  return std::nullopt;
}

std::optional<Index> Recording::findChannel(std::string_view channelName) const {
  for (Index i = 0; i < std::ssize(channels); ++i) {
    if (channels[i].name == channelName) return i;
  }
  return std::nullopt;
}

}  // namespace sourcescope
