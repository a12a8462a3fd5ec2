#pragma once

#include "core/study/lesson.h"

namespace sourcescope {

struct LessonWords {
  std::string title;
  std::string text;
  std::string exercise;
};

/// The file of a lesson without controls that shows the scene's simulation and panes. A scene that needs
/// other files is an InputError, since students would not have them.
std::string formatLesson(const LessonWords& words, const LessonScene& scene);

/// The generated array that has the sensors and the head of `recording`, if one has.
std::optional<std::string> arrayWithSensorsOf(const Info& recording);

}  // namespace sourcescope
