#pragma once

#include <QDateTime>
#include <QSlider>
#include <QSplitter>
#include <QStackedWidget>
#include "ui/clean/clean_model.h"
#include "ui/image/panels/controls.h"
#include "ui/learn/course.h"

namespace sourcescope::ui {

class LessonBoard;

/// A course of lessons, which are live simulations with a text and a few sliders, and a game. It has a model
/// of its own, so the user's work stays.
class LearnWorkspace : public QSplitter {
  Q_OBJECT

 public:
  explicit LearnWorkspace(QWidget* parent = nullptr);
  ~LearnWorkspace() override;

  AnalysisModel& model() { return model_; }
  CleanModel& cleaning() { return cleaning_; }
  void openLesson(const QString& path);

 protected:
  void showEvent(QShowEvent* event) override;

 private:
  QWidget* makeTextColumn();
  void makeViews();
  /// Reads the course once, the user's lessons whenever they have changed, and `opened` unless it is empty.
  void load(const QString& opened);
  void addSteps(const std::vector<CourseStep>& steps, const QString& wanted);
  void goTo(int step);
  [[nodiscard]] int currentStep() const;
  void showLesson();
  void applyControls(bool restart);

  AnalysisModel model_;
  CleanModel cleaning_;
  JobRunner loader_;
  std::vector<CourseStep> steps_;
  std::map<QString, QDateTime> read_;  // the user's files, and when each had last changed
  QComboBox* list_ = comboOf("lessons", {});
  QLabel* part_ = plainLabel("lessonPart");
  QLabel* text_ = plainLabel("lessonText");
  QLabel* exercise_ = plainLabel("lessonExercise");
  QLabel* legend_ = plainLabel("lessonLegend");
  QPushButton* previous_ = nullptr;
  QPushButton* next_ = nullptr;
  QStackedWidget* views_ = new QStackedWidget;
  LessonBoard* board_ = nullptr;
  QWidget* maps_ = nullptr;
  QWidget* traces_ = nullptr;
  QFormLayout* controls_ = nullptr;
  std::vector<QSlider*> sliders_;
  std::optional<Point> lessonCursor_;
  std::optional<SimulatedDipole> dragged_;  // in place of the lesson's first dipole
};

}  // namespace sourcescope::ui
