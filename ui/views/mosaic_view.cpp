#include "ui/views/mosaic_view.h"

#include <QMouseEvent>
#include <QPainter>
#include "core/anatomy/anatomy.h"
#include "ui/views/colours.h"
#include "ui/views/slice_colours.h"

namespace sourcescope::ui {

MosaicView::MosaicView(QWidget* parent) : Canvas(kDarkBackground, 1, parent) {
  setObjectName("mosaic");
  setAccessibleName("Mosaic of slices");
  setCursor(Qt::CrossCursor);
  setTurn(Turn::First);
}

void MosaicView::setMap(const MapPicture& map) {
  map_ = map;
  invalidate();
}

void MosaicView::setCrosshair(const Point& position) {
  if (std::exchange(crosshair_, position) != position) invalidate();
}

void MosaicView::setNormal(int normal) {
  if (std::exchange(normal_, normal) != normal) invalidate();
}

std::vector<Plane> MosaicView::planes() const {
  constexpr double kWanted = 14;
  std::vector<Plane> planes;
  if (!map_.space) return planes;
  const SliceFrame frame = map_.unzoomedFrame();
  const bool ofBrain = map_.anatomy && map_.anatomy->brain.vertices.size() > 0;
  const Eigen::RowVectorXd levels =
      (frame.toAxes * (ofBrain ? map_.anatomy->brain.vertices : map_.space->points)).row(normal_);
  const int rows = std::max(1, static_cast<int>(std::lround(std::sqrt(kWanted * height() / width()))));
  const int columns = std::max(1, static_cast<int>(std::lround(0.9 * rows * width() / height())));
  const QSizeF tile(1.0 * width() / columns, 1.0 * height() / rows);
  const double step = std::max(1.0, std::round((levels.maxCoeff() - levels.minCoeff()) / kMillimetre /
                                               (rows * columns + 1))) *
                      kMillimetre;
  Point position = frame.toAxes * crosshair_;
  position[normal_] -= step * std::floor((position[normal_] - levels.minCoeff()) / step - 0.5);
  for (int i = 0; i < rows * columns; ++i, position[normal_] += step) {
    const QRectF room(QPointF(tile.width() * (i % columns), tile.height() * std::floor(1.0 * i / columns)),
                      tile);
    planes.emplace_back(frame, normal_, frame.fromAxes * position, room.adjusted(0, 8, 0, 0),
                        map_.display.radiological);
  }
  return planes;
}

QString MosaicView::valuesAt(QPointF pixel) const {
  for (const Plane& plane : planes()) {
    if (plane.area().contains(pixel)) return map_.valuesAt(plane.fromPixel(pixel));
  }
  return {};
}

void MosaicView::draw(Sketch& sketch) {
  for (const Plane& plane : planes()) SliceColours(map_).fill(sketch, plane);
}

void MosaicView::annotate(QPainter& painter) {
  const QPen text = painter.pen();
  for (const Plane& plane : planes()) {
    painter.setPen(text);
    drawLabel(painter, plane.area().topLeft() - QPointF(8, 12), Qt::AlignLeft, plane.title());
    plane.drawSides(painter);
    if (showsCrosshair() && std::abs(plane.depthOf(crosshair_)) < 0.5 * kMillimetre)
      plane.drawCrosshair(painter, crosshair_);
  }
  if (map_.anatomy) drawAnatomyTag(painter, *map_.anatomy, QPointF(0, height()));
}

void MosaicView::mousePressEvent(QMouseEvent* event) {
  for (const Plane& plane : planes()) {
    if (event->button() == Qt::LeftButton && plane.area().contains(event->position()))
      emit crosshairMoved(plane.fromPixel(event->position()));
  }
}

}  // namespace sourcescope::ui
