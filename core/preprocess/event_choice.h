#pragma once

#include <map>
#include <set>
#include <vector>
#include "core/data/event.h"

namespace sourcescope {

/// How many events have each label, without those that mark bad stretches and breaks.
std::map<std::string, int> countEpochLabels(const std::vector<Event>& events);

/// The labels that `choice` stands for: itself if an event has it, else each one that has all its parts, as
/// "stimulus/11" has "stimulus" and "11", or whose code it is. "A+B" merges two choices, and "Name=A+B" names
/// the condition too.
std::set<std::string> labelsChosenBy(const std::string& choice, const std::vector<Event>& events);

/// What the average of `choice` is called.
std::string conditionNameOf(const std::string& choice, const std::vector<Event>& events);

/// The same count for each first part that several labels share, such as "stimulus".
std::map<std::string, int> countLabelGroups(const std::vector<Event>& events);

}  // namespace sourcescope
