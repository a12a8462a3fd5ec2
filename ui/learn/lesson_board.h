#pragma once

#include <QLabel>
#include "core/study/lesson_pictures.h"
#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

class HeadSketch;

/// A lesson's heads, scalp maps and traces, in rows. `model` computes them and tells of their failures.
class LessonBoard : public QWidget {
  Q_OBJECT

 public:
  explicit LessonBoard(AnalysisModel& model);

  /// So that one lesson's pictures never stand beside another's text.
  void clear();
  /// The pictures follow when they are computed.
  void setScene(const LessonScene& scene);
  [[nodiscard]] const LessonPictures& pictures() const { return pictures_; }

 signals:
  /// The student has dragged the first dipole.
  void dipoleChanged(const sourcescope::SimulatedDipole& dipole);

 private:
  /// Neighbours in a row that one widget shows: maps of the same sensors, or any single view.
  struct Group {
    size_t row = 0;
    size_t first = 0;
    size_t count = 1;
    LessonView::Kind kind = LessonView::Kind::Head;
    std::vector<HeadSide> sides;

    bool operator==(const Group&) const = default;
  };
  struct Cell {
    QWidget* view = nullptr;
    std::vector<QLabel*> titles;
    std::vector<QLabel*> captions;
  };

  void showPictures(const LessonPictures& pictures);
  void arrange();
  QWidget* makeCell(const Group& group);
  HeadSketch* makeHead(const Group& group, HeadSide side);
  void fill(const Group& group, const Cell& cell);

  AnalysisModel& model_;
  std::shared_ptr<LessonStudio> studio_ = std::make_shared<LessonStudio>();  // the worker's alone
  LessonPictures pictures_;
  std::vector<Group> groups_;
  std::vector<Cell> cells_;
  QWidget* page_ = nullptr;
  int lessons_ = 0;  // how often it was cleared
};

/// Centred, and as wide as its neighbours in a row.
QLabel* captionLabel(const QString& name, bool bold = false);

}  // namespace sourcescope::ui
