#pragma once

#include "core/statistics/design.h"
#include "core/study/group_study.h"

namespace sourcescope {

/// How the subjects' traits enter the test.
class GroupDesign {
 public:
  GroupDesign() = default;
  /// It is an InputError if the included subjects lack the trait, or it does not make two groups.
  explicit GroupDesign(const GroupStudy& study);

  /// 1 in the first group and 0 in the second, or the trait's number. An InputError says what the subject
  /// lacks.
  [[nodiscard]] double valueOf(const StudySubject& subject) const;
  /// An InputError if they are too few, or all alike.
  [[nodiscard]] Design over(const std::vector<const StudySubject*>& subjects) const;

  [[nodiscard]] bool isOneSample() const { return trait.empty(); }
  [[nodiscard]] bool comparesGroups() const { return !groups.empty(); }

  std::string trait;
  std::vector<std::string> groups;  ///< Two, or none.
};

/// The values of each trait among the included subjects.
std::map<std::string, std::set<std::string>> traitsOf(const GroupStudy& study);

}  // namespace sourcescope
