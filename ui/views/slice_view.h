#pragma once

#include "ui/views/canvas.h"
#include "ui/views/glass_brain.h"

namespace sourcescope::ui {

/// One slice of a map through the crosshair, or its projection in the same direction.
class SliceView : public Canvas {
  Q_OBJECT

 public:
  /// `normal` is 0 for sagittal, 1 for coronal and 2 for axial.
  explicit SliceView(int normal, QWidget* parent = nullptr);

  void setMap(const MapPicture& map);
  /// The slice is sampled again only if the crosshair leaves its plane.
  void setCrosshair(const Point& position);
  void setMarks(MapMarks marks);
  /// Where the true sources can be taken hold of and dragged, in the order of the marks. They may be ahead of
  /// the map.
  void setHandles(std::vector<Point> positions);

  void setProjecting(bool projecting);
  /// Whether a double click places a dipole.
  void setPlacing(bool placing) { placing_ = placing; }
  [[nodiscard]] bool takesDoubleClick(QPointF /*pixel*/) const override { return placing_; }
  [[nodiscard]] QString valuesAt(QPointF pixel) const override;
  [[nodiscard]] Plane plane() const;
  [[nodiscard]] QPointF toPixel(const Point& position) const { return plane().toPixel(position); }

 signals:
  void crosshairMoved(const Point& position);
  /// By one step along the unit `direction`.
  void crosshairStepped(const Point& direction);
  void zoomChosen(double zoom);
  void handleDragged(size_t handle, const Point& position);
  void doubleClicked(const Point& position);

 protected:
  void draw(Sketch& sketch) override;
  void annotate(QPainter& painter) override;
  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;
  void mouseDoubleClickEvent(QMouseEvent* event) override;
  void wheelEvent(QWheelEvent* event) override;
  void keyPressEvent(QKeyEvent* event) override;

 private:
  void zoom(double steps);
  [[nodiscard]] bool isNearPlane(const Point& position) const;
  void drawHead(QPainter& painter) const;
  void drawSearchLevels(QPainter& painter) const;
  void drawSources(QPainter& painter) const;

  MapPicture map_;
  MapMarks marks_;
  Point crosshair_ = Point::Zero();
  std::vector<Point> handles_;
  int normal_;
  bool projecting_ = false;
  bool placing_ = false;
  Point drawnThrough_ = Point::Zero();
  GlassBrain glass_;
  SliceGreys greys_;
  std::optional<size_t> dragged_;
};

}  // namespace sourcescope::ui
