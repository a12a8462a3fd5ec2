#pragma once

#include "core/base/job.h"
#include "core/study/group_study.h"

namespace sourcescope {

/// A study as a command or a caller of the library describes it.
struct StudyOrder {
  std::vector<std::string> paths;  ///< Recordings, folders and tables; or one session with a study.
  std::string recipe;              ///< A session whose image, or whose study, gives the settings.
  std::vector<std::string> tables;
  std::vector<std::string> leftOut;
  std::string derivatives;
  OptionTexts options;  ///< Of `groupOptions`. They replace the session's.
};

/// All but `paths` and `options`.
const Options<StudyOrder>& studyOrderOptions();

/// Wrong usage is reported before any folder is searched.
GroupStudy openStudy(const StudyOrder& order, Warnings& warnings, const Job& job = {});

}  // namespace sourcescope
