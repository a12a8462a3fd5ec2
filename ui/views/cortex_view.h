#pragma once

#include "ui/views/canvas.h"
#include "ui/views/cortex_raster.h"

namespace sourcescope::ui {

/// A map on a cortex. A drag or the arrow keys turn it, the wheel zooms, and a click moves the crosshair.
class CortexView : public Canvas {
  Q_OBJECT

 public:
  CortexView();

  void setCortex(const CortexPicture& picture);
  void setDisplay(const CortexDisplay& display);
  /// Undoes any turning and zooming.
  void resetSight();
  /// Turns and zooms it as `other` is.
  void copySight(const CortexView& other) { moveSight(other.turn_ - turn_, other.zoom_ / zoom_); }
  [[nodiscard]] QString valuesAt(QPointF pixel) const override;
  void setMap(const MapPicture& map);
  /// In head coordinates. It is drawn at the nearest vertex, if that is close.
  void setCrosshair(const Point& position);
  /// The name of the region to outline in colour.
  void setMarkedRegion(const std::string& name);
  /// Shown while there is no cortex.
  void setMessage(const QString& message);

  /// Where the cortex nearest to a position in the head can be seen, if anywhere.
  [[nodiscard]] std::vector<QPointF> placesOf(const Point& position) const;

 signals:
  void crosshairMoved(const Point& position);

 protected:
  QImage renderPicture(QSize pixels) override;
  [[nodiscard]] bool isSketched() const override { return false; }
  void annotate(QPainter& painter) override;
  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;
  void mouseReleaseEvent(QMouseEvent* event) override;
  void wheelEvent(QWheelEvent* event) override;
  void keyPressEvent(QKeyEvent* event) override;

 private:
  void moveSight(QPointF turn, double zoom);
  void pick(QPointF position);
  [[nodiscard]] double pixelRatio() const { return static_cast<double>(raster_.size().width()) / width(); }

  CortexPicture picture_;
  CortexDisplay display_;
  MapPicture map_;
  CortexRaster raster_;
  bool rasterHolds_ = false;
  std::optional<Point> crosshair_;
  std::string marked_;
  QString message_;
  QPointF turn_;
  double zoom_ = 1;
  QPointF pressed_;
  QPointF last_;
  bool dragged_ = false;
};

}  // namespace sourcescope::ui
