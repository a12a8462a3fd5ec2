#pragma once

#include "ui/views/canvas.h"
#include "ui/views/map_picture.h"
#include "ui/views/plane.h"

namespace sourcescope::ui {

/// Evenly spaced parallel slices of a map, one of them through the crosshair.
class MosaicView : public Canvas {
  Q_OBJECT

 public:
  explicit MosaicView(QWidget* parent = nullptr);

  void setMap(const MapPicture& map);
  void setCrosshair(const Point& position);

  void setNormal(int normal);
  [[nodiscard]] QString valuesAt(QPointF pixel) const override;
  /// As many as suit the view's shape, in reading order.
  [[nodiscard]] std::vector<Plane> planes() const;

 signals:
  void crosshairMoved(const Point& position);

 protected:
  void draw(Sketch& sketch) override;
  void annotate(QPainter& painter) override;
  void mousePressEvent(QMouseEvent* event) override;

 private:
  MapPicture map_;
  Point crosshair_ = Point::Zero();
  int normal_ = 2;
};

}  // namespace sourcescope::ui
