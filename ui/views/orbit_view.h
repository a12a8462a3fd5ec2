#pragma once

#include "ui/views/canvas.h"
#include "ui/views/scene.h"

namespace sourcescope::ui {

/// A scene in RAS axes that dragging turns and the wheel zooms.
class OrbitView : public Canvas {
  Q_OBJECT

 public:
  /// Azimuth and elevation, in radians.
  OrbitView(QPointF angles, QWidget* parent);

  [[nodiscard]] QPointF toPixel(const Point& position) const { return scene_.project(position); }

  /// Turns and zooms it as `other` is, for good.
  void copySight(const OrbitView& other);

 protected:
  [[nodiscard]] bool isSketched() const override { return false; }
  /// Until the user turns it.
  void suggestSight(QPointF angles);
  virtual void clicked(QPointF pixel) = 0;
  [[nodiscard]] Scene& scene() { return scene_; }
  [[nodiscard]] Point viewDirection() const;
  /// Renders with `sphere` filling the view.
  QImage renderAround(const Sphere& sphere, QSize pixels);
  /// L, R and A around a head of `radius`, in the middle of the last sphere.
  void drawSides(QPainter& painter, double radius) const;
  void drawCursor(QPainter& painter, const Point& position) const;

  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;
  void mouseReleaseEvent(QMouseEvent* event) override;
  void wheelEvent(QWheelEvent* event) override;
  void keyPressEvent(QKeyEvent* event) override;

 private:
  void turn(QPointF radians);
  void zoom(double wheelAngle);

  Scene scene_;
  Sphere shown_{Point::Zero(), 0.1};
  double zoom_ = 1;
  QPointF angles_;
  bool turned_ = false;
  QPointF pressed_;
  QPointF last_;
};

}  // namespace sourcescope::ui
