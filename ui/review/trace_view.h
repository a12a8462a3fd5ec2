#pragma once

#include "ui/review/review_model.h"
#include "ui/views/canvas.h"

namespace sourcescope::ui {

/// A page of stacked traces with its events, scale bars, cursor and ruler.
class TraceView : public Canvas {
  Q_OBJECT

 public:
  explicit TraceView(ReviewModel& model, QWidget* parent = nullptr);

  [[nodiscard]] QRectF plotArea() const;
  /// Where a value, in SI units above its line, of a trace is drawn.
  [[nodiscard]] QPointF toPixel(double time, Index trace, double value = 0) const;
  [[nodiscard]] Index traceAt(double y) const;
  [[nodiscard]] double pixelsPerMillimetre() const;

  [[nodiscard]] QString valuesAt(QPointF pixel) const override;
  [[nodiscard]] bool takesDoubleClick(QPointF pixel) const override { return pixel.x() < plotArea().left(); }

 protected:
  void draw(Sketch& sketch) override;
  void annotate(QPainter& painter) override;
  void resizeEvent(QResizeEvent* event) override;
  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;
  void mouseDoubleClickEvent(QMouseEvent* event) override;
  void wheelEvent(QWheelEvent* event) override;

 private:
  struct Line {
    Index trace = 0;
    double y = 0;
    double gain = 0;  ///< Pixels upwards for each SI unit.
    double level = 0;
    QColor colour;
  };

  void refresh();
  void layOut();
  [[nodiscard]] double xOf(double time) const;
  [[nodiscard]] double timeAt(double x) const;
  [[nodiscard]] std::vector<double> ticks() const;
  void drawTrace(Sketch& sketch, const Line& line) const;
  void annotateLabels(QPainter& painter) const;
  void annotateEvents(QPainter& painter) const;
  void annotateSuggestions(QPainter& painter) const;
  void annotateScales(QPainter& painter) const;
  void annotateMark(QPainter& painter) const;

  ReviewModel& model_;
  std::shared_ptr<const Page> page_;
  ReviewDisplay display_;
  std::vector<Line> lines_;
  double spacing_ = 1;
  int labelWidth_ = 60;
  int wheelRest_ = 0;
  QPointF pressed_;
};

}  // namespace sourcescope::ui
