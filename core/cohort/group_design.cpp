#include "core/cohort/group_design.h"

#include "core/base/text.h"
#include "core/io/table.h"

namespace sourcescope {

std::map<std::string, std::set<std::string>> traitsOf(const GroupStudy& study) {
  std::map<std::string, std::set<std::string>> traits;
  for (const StudySubject& subject : study.subjects) {
    if (!subject.included) continue;
    for (const auto& [name, text] : subject.traits) traits[name].insert(text);
  }
  return traits;
}

GroupDesign::GroupDesign(const GroupStudy& study) : trait(study.settings.correlate) {
  const std::string& asked = study.settings.groups;
  if (!asked.empty()) trait = asked.substr(0, asked.find('='));
  if (asked.empty() && trait.empty()) return;
  const auto traits = traitsOf(study);
  if (!traits.contains(trait)) {
    std::vector<std::string> names;
    names.reserve(traits.size());
    for (const auto& entry : traits) names.push_back(entry.first);
    throw InputError(concat("No subject has a column \"", trait, "\". ",
                            names.empty() ? "Add participants.tsv, or a table of your own."
                                          : concat("Choose one of: ", join(names, ", "), ".")));
  }
  if (asked.empty()) return;
  const std::vector<std::string> known(traits.at(trait).begin(), traits.at(trait).end());
  groups = asked == trait ? known : split(asked.substr(trait.size() + 1), ',');
  const auto isKnown = [&](const std::string& group) { return std::ranges::count(known, group) > 0; };
  if (groups.size() != 2 || groups[0] == groups[1] || !std::ranges::all_of(groups, isKnown))
    throw InputError(concat("The column \"", trait, "\" holds ", listSome(known), ". Name two of them as ",
                            trait, "=A,B."));
}

double GroupDesign::valueOf(const StudySubject& subject) const {
  if (isOneSample()) return 0;
  const auto own = subject.traits.find(trait);
  if (own == subject.traits.end()) throw InputError(concat("It has no ", trait, "."));
  if (comparesGroups()) {
    if (std::ranges::count(groups, own->second) == 0)
      throw InputError(concat("Its ", trait, " is ", own->second, ", and so it is in neither group."));
    return own->second == groups[0] ? 1 : 0;
  }
  const std::optional<double> number = parseCellNumber(own->second);
  if (!number) throw InputError(concat("Its ", trait, ", \"", own->second, "\", is no number."));
  return *number;
}

Design GroupDesign::over(const std::vector<const StudySubject*>& subjects) const {
  const size_t fewest = isOneSample() ? 2 : 3;
  if (subjects.size() < fewest)
    throw InputError(concat("The test needs at least ", fewest, " subjects, and ",
                            subjects.empty() ? "none" : concat("only ", subjects.size()), " can be used."));
  Design design;
  if (isOneSample()) return design;
  design.regressor.resize(std::ssize(subjects));
  for (Index i = 0; i < design.regressor.size(); ++i) design.regressor[i] = valueOf(*subjects[i]);
  if (design.regressor.minCoeff() == design.regressor.maxCoeff())
    throw InputError(concat("All the subjects that can be used have the same ", trait, "."));
  return design;
}

}  // namespace sourcescope
