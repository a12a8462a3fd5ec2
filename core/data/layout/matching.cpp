#include "core/data/layout/matching.h"

#include <map>

#include "core/base/text.h"
#include "core/data/layout/electrode_names.h"

namespace sourcescope {
namespace {

// Geodesic nets call electrode 7 "E7".
std::string numberInLabel(const std::string& label) {
  const bool geodesic = lowerCase(label).starts_with('e') && isNumberedLabel(label.substr(1));
  if (!geodesic && !isNumberedLabel(label)) return {};
  const size_t end = label.find_last_of("0123456789") + 1;
  const size_t start = label.find_last_not_of("0123456789", end - 1) + 1;
  return formatExact(parseNumber(label.substr(start, end - start)).value_or(-1));
}

class SensorIndex {
 public:
  template <typename KeyOf>
  SensorIndex(const Layout& layout, KeyOf keyOf) {
    for (size_t i = 0; i < layout.sensors.size(); ++i) byKey_.emplace(keyOf(layout.sensors[i].name), i);
    byKey_.erase("");
  }
  [[nodiscard]] std::optional<size_t> find(const std::string& key) const {
    const auto found = byKey_.find(key);
    return found == byKey_.end() ? std::nullopt : std::optional(found->second);
  }

 private:
  std::map<std::string, size_t> byKey_;
};

}  // namespace

bool shouldPlace(const Layout& layout, const Channel& channel) {
  return layout.isMeg() ? isMeg(channel.type) : channel.type == ChannelType::Eeg;
}

bool canPlace(const Layout& layout, const Channel& channel) {
  if (layout.isMeg()) return isMeg(channel.type) || channel.type == ChannelType::RefMeg;
  return channel.type == ChannelType::Eeg || channel.type == ChannelType::Eog;
}

SensorMatch matchByName(const std::vector<Channel>& channels, const Layout& layout) {
  const SensorIndex byName(layout, lowerCase);
  const SensorIndex byKey(layout, electrodeKey);
  const SensorIndex byNumber(layout, numberInLabel);

  SensorMatch match(channels.size());
  std::map<size_t, std::optional<size_t>> numbered;
  for (size_t i = 0; i < channels.size(); ++i) {
    const std::string& name = channels[i].name;
    if (!canPlace(layout, channels[i])) continue;
    match[i] = byName.find(lowerCase(name));
    if (match[i]) continue;
    if (const std::string number = numberInLabel(name); number.empty()) {
      match[i] = byKey.find(electrodeKey(name));
    } else {
      numbered[i] = byNumber.find(number);
    }
  }
  // Channels counted from 0 against sensors counted from 1 would all but one match, and all be wrong.
  if (std::ranges::all_of(numbered, [](const auto& entry) { return entry.second.has_value(); })) {
    for (const auto& [channel, sensor] : numbered) match[channel] = sensor;
  }
  return match;
}

std::optional<SensorMatch> matchInOrder(const std::vector<Channel>& channels, const Layout& layout) {
  using Test = bool (*)(const Layout&, const Channel&);
  for (const Test counts :
       {Test{shouldPlace}, Test{canPlace}, Test{[](const Layout&, const Channel&) { return true; }}}) {
    SensorMatch match(channels.size());
    size_t next = 0;
    for (size_t i = 0; i < channels.size(); ++i) {
      if (!counts(layout, channels[i])) continue;
      if (canPlace(layout, channels[i])) match[i] = next;
      ++next;
    }
    if (next == layout.sensors.size()) return match;
  }
  return std::nullopt;
}

}  // namespace sourcescope
