#pragma once

#include "core/study/lesson_views.h"
#include "core/study/settings.h"

namespace sourcescope {

/// The newest version of the file.
inline constexpr int kLessonVersion = 2;

/// One method as a view shows it.
struct Pane {
  MethodChoice method;
  Show show = Show::Map;
  std::string condition;  ///< In place of the one that the panes share.

  /// `settings` with this pane's method and condition.
  [[nodiscard]] AnalysisSettings applied(AnalysisSettings settings) const {
    settings.method = method;
    if (condition.empty()) return settings;
    settings.condition = condition;
    if (settings.contrast.minus == condition) settings.contrast.minus.clear();
    return settings;
  }

  bool operator==(const Pane&) const = default;
};

/// A slider with a few stops. Its value replaces "{id}" in the lesson's options.
struct LessonControl {
  std::string id;
  std::string title;
  std::vector<Choice> stops;
  size_t initial = 0;
};

struct LessonScene {
  Simulation simulation;
  AnalysisSettings settings;
  std::vector<Pane> panes;
  std::optional<Point> cursor;
  std::optional<Point> direction;              ///< Of a point-spread function's dipole.
  std::vector<std::vector<LessonView>> views;  ///< Row by row.
};

/// A live simulation with a text; the file format is in docs/lessons.md.
struct Lesson {
  using OptionList = std::vector<std::pair<std::string, std::string>>;

  std::string title;
  std::string text;
  std::string exercise;
  std::vector<LessonControl> controls;
  OptionList simulate;
  OptionList image;
  std::vector<OptionList> panes;
  std::optional<OptionList> clean;  ///< Set in a lesson on cleaning, which has no image and no panes.
  std::vector<std::vector<OptionList>> views;
  int version = 1;

  /// With each control at the stop in `stops`, or at its initial one when that is empty.
  [[nodiscard]] LessonScene scene(const std::vector<size_t>& stops = {}) const;
};

struct CleaningScene;
/// As `Lesson::scene`, for a lesson on cleaning.
CleaningScene cleaningScene(const Lesson& lesson, const std::vector<size_t>& stops = {});

/// Every stop of every control is checked. An InputError names the `file` and the fault.
Lesson parseLesson(const std::string& file, std::string_view json);

}  // namespace sourcescope
