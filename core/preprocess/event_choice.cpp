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

namespace {

std::set<std::string> labelsOfOneChoice(const std::string& choice, const std::vector<Event>& events) {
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

}  // namespace

std::set<std::string> labelsChosenBy(const std::string& choice, const std::vector<Event>& events) {
  std::set<std::string> labels = labelsOfOneChoice(choice, events);
  if (!labels.empty()) return labels;
  const std::string list = choice.substr(choice.find('=') + 1);
  // A label may hold a plus itself, so each part is made longer until it names something.
  std::string pending;
  for (const std::string& part : split(list, '+')) {
    const std::set<std::string> own = labelsOfOneChoice(pending + part, events);
    pending = own.empty() ? concat(pending, part, "+") : "";
    labels.insert(own.begin(), own.end());
  }
  return pending.empty() ? labels : std::set<std::string>();
}

std::string conditionNameOf(const std::string& choice, const std::vector<Event>& events) {
  const std::string name = choice.substr(0, choice.find('='));
  return name.empty() || !labelsOfOneChoice(choice, events).empty() ? choice : name;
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
