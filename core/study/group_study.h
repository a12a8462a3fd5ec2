#pragma once

#include "core/base/limits.h"
#include "core/statistics/settings.h"
#include "core/study/reading.h"
#include "core/study/settings.h"

namespace sourcescope {

struct SubjectRun {
  std::string file;
  /// Such as "ses-pre". It goes in front of the run's conditions, which so stay apart from other sessions'.
  std::string part;
  bool included = true;

  bool operator==(const SubjectRun&) const = default;
};

struct StudySubject {
  std::string id;
  std::vector<SubjectRun> runs;
  OptionTexts own;  ///< Of `groupOptions`, on top of the study's: the MRI, the noise, bad channels and so on.
  std::map<std::string, std::string> traits;  ///< The columns of participants.tsv.
  bool included = true;

  bool operator==(const StudySubject&) const = default;
};

enum class GroupSpace { Sources, Sensors };

/// What stands for a subject at a source point (docs/groups.md).
enum class GroupMeasure { Auto, Strength, Current };

/// The one recipe for all subjects, and what is asked of them.
struct GroupSettings {
  LayoutSettings layout;
  Steps steps;
  EpochSettings epochs;
  AnalysisSettings analysis;
  GroupSpace space = GroupSpace::Sources;
  GroupMeasure measure = GroupMeasure::Auto;
  bool overTime = false;
  std::string groups;     ///< A trait, or "TRAIT=A,B".
  std::string correlate;  ///< A trait.
  InferenceSettings inference;

  bool operator==(const GroupSettings&) const = default;
};

struct GroupStudy {
  std::vector<StudySubject> subjects;
  GroupSettings settings;
  std::string derivatives;  ///< The folder that keeps each subject's work; may be empty.

  bool operator==(const GroupStudy&) const = default;
};

inline constexpr limits::Limit kSubjects{20'000, "subjects", "Choose the folder of one study."};

/// Those of the data, the epochs and the image, and then those of the test.
const Options<GroupSettings>& groupOptions();

/// A UsageError for settings that no data could serve.
void checkGroupSettings(const GroupSettings& settings);

void forEachPath(GroupStudy& study, const std::function<void(std::string& path)>& visit);

}  // namespace sourcescope
