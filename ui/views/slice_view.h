#pragma once

#include "ui/models/analysis_model.h"
#include "ui/views/canvas.h"

namespace sourcescope::ui {

/// One slice of a pane's map through the crosshair. The subject's left is on the left, and the front on the
/// right of the sagittal slice.
class SliceView : public Canvas {
  Q_OBJECT

 public:
  /// `normal` is 0 for sagittal, 1 for coronal and 2 for axial.
  SliceView(AnalysisModel& model, size_t pane, int normal, QWidget* parent = nullptr);

  [[nodiscard]] QPointF toPixel(const Point& position) const;

 protected:
  void draw(Sketch& sketch) override;
  void annotate(QPainter& painter) override;
  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;
  void mouseDoubleClickEvent(QMouseEvent* event) override;
  void wheelEvent(QWheelEvent* event) override;

 private:
  [[nodiscard]] const Sphere& head() const { return model_.result()->image().head->scalp; }
  [[nodiscard]] double pixelsPerMetre() const;
  /// `base` moved within the plane to lie under `pixel`, in whole millimetres.
  [[nodiscard]] Point under(QPointF pixel, Point base) const;
  [[nodiscard]] bool isNearPlane(const Point& position) const;
  void moveCursor(const Point& position);
  void drawSources(QPainter& painter, const PaneResult& pane) const;
  void drawDipoles(QPainter& painter, std::span<const FittedDipole> dipoles) const;

  AnalysisModel& model_;
  size_t pane_;
  int normal_;
  std::optional<size_t> draggedDipole_;
};

}  // namespace sourcescope::ui
