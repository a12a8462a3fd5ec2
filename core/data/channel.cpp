#include "core/data/channel.h"

#include <array>

namespace sourcescope {

std::string_view typeName(ChannelType type) {
  constexpr std::array kNames{"mag", "grad", "eeg",  "ref_meg", "stim", "eog", "ecg",
                              "emg", "resp", "misc", "seeg",    "ecog", "csd"};
  return kNames.at(static_cast<size_t>(type));
}

std::string unitName(const Channel& channel) {
  if (channel.otherUnit) return *channel.otherUnit;
  if (channel.type == ChannelType::Stim) return "";
  if (channel.type == ChannelType::Grad) return "T/m";
  if (channel.type == ChannelType::Csd) return "V/m²";
  return channel.type == ChannelType::Mag || channel.type == ChannelType::RefMeg ? "T" : "V";
}

}  // namespace sourcescope
