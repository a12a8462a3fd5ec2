#include "core/preprocess/event_choice.h"

#include <algorithm>
#include "core/base/text.h"

namespace sourcescope {

std::map<std::string, int> countEpochLabels(const std::vector<Event>& events) {
  std::map<std::string, int> counts;
  for (const Event& event : events) {
    if (!marksBadStretch(event) && !marksBreak(event)) ++counts[event.label];
  }
  return counts;
}

std::set<std::string> labelsChosenBy(const std::string& choice, const std::vector<Event>& events) {
  const std::map<std::string, int> known = countEpochLabels(events);
  if (known.contains(choice)) return {choice};
  const std::vector<std::string> wanted = split(choice, '/');
  std::set<std::string> labels;
  for (const auto& entry : known) {
    const std::vector<std::string> parts = split(entry.first, '/');
    const auto isPart = [&](const std::string& part) { return std::ranges::count(parts, part) > 0; };
    if (!choice.empty() && std::ranges::all_of(wanted, isPart)) labels.insert(entry.first);
  }
  if (!labels.empty()) return labels;
  for (const Event& event : events) {
    const std::optional<std::int64_t> code = event.code;
    if (code && std::to_string(*code) == choice && known.contains(event.label)) labels.insert(event.label);
  }
  return labels;
}

std::map<std::string, int> countLabelGroups(const std::vector<Event>& events) {
  const std::map<std::string, int> known = countEpochLabels(events);
  std::map<std::string, int> members;
  for (const auto& entry : known) {
    const std::string head = entry.first.substr(0, entry.first.find('/'));
    if (!head.empty() && !known.contains(head)) ++members[head];
  }
  std::erase_if(members, [](const auto& group) { return group.second < 2; });
  std::map<std::string, int> groups;
  for (const auto& [label, count] : known) {
    const std::vector<std::string> parts = split(label, '/');
    for (const std::string& part : std::set(parts.begin(), parts.end())) {
      if (members.contains(part)) groups[part] += count;
    }
  }
  return groups;
}

}  // namespace sourcescope
