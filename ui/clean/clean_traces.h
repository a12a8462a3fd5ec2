#pragma once

#include "ui/clean/clean_model.h"
#include "ui/views/canvas.h"

namespace sourcescope::ui {

inline constexpr QColor kBeforeColour(226, 146, 84);
inline constexpr QColor kAfterColour(0, 84, 150);

/// A page of traces before and after cleaning, with the beats, which can be corrected in it.
class CleanTraces : public Canvas {
  Q_OBJECT

 public:
  static constexpr int kMostLines = 12;

  explicit CleanTraces(CleanModel& model, QWidget* parent = nullptr);

  [[nodiscard]] QRectF plotArea() const { return QRectF(rect()).adjusted(64, 20, -10, -20); }
  [[nodiscard]] double xOf(double time) const;
  /// The first of the EEG traces that are shown. The ECG is always the last line.
  void scrollTo(int first);
  /// Larger traces for `steps` above 0.
  void magnify(int steps);

  [[nodiscard]] QString valuesAt(QPointF pixel) const override;
  /// On the traces it adds or removes a beat.
  [[nodiscard]] bool takesDoubleClick(QPointF pixel) const override { return plotArea().contains(pixel); }

 signals:
  void wheeled(int lines);

 protected:
  void draw(Sketch& sketch) override;
  void annotate(QPainter& painter) override;
  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;
  void mouseReleaseEvent(QMouseEvent* event) override;
  void mouseDoubleClickEvent(QMouseEvent* event) override;
  void wheelEvent(QWheelEvent* event) override;

 private:
  [[nodiscard]] std::optional<double> clock() const;
  void refresh();
  /// The pages' traces that have a line.
  [[nodiscard]] std::vector<Index> lines() const;
  [[nodiscard]] const Channel& channelOf(Index trace) const;
  [[nodiscard]] Interval span() const;
  [[nodiscard]] double timeAt(double x) const;
  [[nodiscard]] std::optional<double> beatNear(double x) const;

  CleanModel& model_;
  int first_ = 0;
  double microvoltsPerLine_ = 0;  // 0 until it is fitted to a page
  std::pair<const scanner::Preparation*, bool> fittedTo_;
  std::optional<double> heldBeat_;
  std::optional<double> draggedTo_;
};

}  // namespace sourcescope::ui
