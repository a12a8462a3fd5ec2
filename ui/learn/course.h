#pragma once

#include <QStringList>
#include "core/study/lesson.h"

namespace sourcescope::ui {

/// A step of the course.
struct CourseStep {
  QString part;
  QString path;  ///< Of its lesson; empty for the game.
  Lesson lesson;

  [[nodiscard]] bool isGame() const { return path.isEmpty(); }
};

/// The built-in steps in their order, with their lessons read.
std::vector<CourseStep> readCourse();
/// One of the user's own. An InputError names the file.
CourseStep readOwnLesson(const QString& path);

}  // namespace sourcescope::ui
