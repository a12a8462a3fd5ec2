#include "core/io/common/passband.h"

#include <algorithm>
#include <numbers>
#include <set>

#include "core/base/text.h"

namespace sourcescope::formats {

void Passband::narrow(const Passband& other) {
  if (const double high = other.highPass.value_or(-1); high >= 0) {
    highPass = std::max(highPass.value_or(0), high);
  }
  // Writers put 0 for a low-pass that is off.
  if (const double low = other.lowPass.value_or(0); low > 0) lowPass = std::min(lowPass.value_or(low), low);
  if (!mains && other.mains.value_or(0) > 0) mains = other.mains;
}

double cutoffOfTimeConstant(double seconds) {
  return seconds > 1e-9 ? 1 / (2 * std::numbers::pi * seconds) : 0;
}

std::optional<double> mainsOfNotch(std::optional<double> notch) {
  return notch == 50.0 || notch == 60.0 ? notch : std::nullopt;
}

void applyPassbands(Info& info, const std::vector<Passband>& bands) {
  const auto ofBrain = [](const Channel& channel) {
    return isMeg(channel.type) || channel.type == ChannelType::Eeg || channel.type == ChannelType::Csd ||
           channel.type == ChannelType::Seeg || channel.type == ChannelType::Ecog;
  };
  const bool anyOfBrain = std::ranges::any_of(info.channels, ofBrain);
  Passband all{info.highPass, info.lowPass, info.mains};
  std::set<double> highs;
  std::set<double> lows;
  for (size_t i = 0; i < bands.size(); ++i) {
    if (anyOfBrain && !ofBrain(info.channels[i])) continue;
    all.narrow(bands[i]);
    if (const double high = bands[i].highPass.value_or(-1); high >= 0) highs.insert(high);
    if (const double low = bands[i].lowPass.value_or(0); low > 0) lows.insert(low);
  }
  info.mains = all.mains;
  const double nyquist = info.samplingRate / 2;
  const double high = all.highPass.value_or(0);
  const double low = std::min(all.lowPass.value_or(nyquist), nyquist);
  if (high > 0 && high >= low) {
    info.warnings.push_back(concat("The stated filters, a high-pass of ", high, " Hz and a low-pass of ", low,
                                   " Hz, would pass nothing, so they are ignored."));
    return;
  }
  info.highPass = all.highPass;
  if (all.lowPass) info.lowPass = low;
  if (anyOfBrain && (highs.size() > 1 || lows.size() > 1)) {
    info.warnings.push_back(concat("The channels were filtered differently, which distorts their maps. All ",
                                   "of them pass ", high, " to ", low, " Hz."));
  }
}

}  // namespace sourcescope::formats
