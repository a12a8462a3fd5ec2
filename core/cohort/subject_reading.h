#pragma once

#include "core/cohort/subject_data.h"
#include "core/study/group_study.h"

namespace sourcescope {

class SubjectStore;

/// All that decides a subject's averages and their quality, besides the files' content.
struct SubjectReading {
  std::vector<SubjectRun> runs;  ///< Those that are included.
  GroupSettings settings;
  bool keepsTrials = false;  ///< The method or the band needs them.

  /// From the subject's `settings`, as `settingsOfSubject` gives them.
  static SubjectReading of(const StudySubject& subject, const GroupSettings& settings);

  bool operator==(const SubjectReading&) const = default;
};

/// Reads the headers alone: the result has its inputs and its stamp.
SubjectData glanceAtSubject(const SubjectReading& reading, const Job& job = {});

/// A run that cannot be used is named in the quality, and the others go on. What the `store` holds is taken
/// from there, and anything else is put there. It may be null.
SubjectData readSubject(const SubjectReading& reading, const SubjectStore* store, const Job& job = {});

/// The rows of MEG and EEG that are faulty, unless the settings say to use them.
std::vector<Index> faultyRows(const Recording& recording, const AnalysisSettings& settings);

const Evoked& conditionWithMostTrials(const Recording& recording);

}  // namespace sourcescope
