#include "ui/views/cortex_view.h"

#include <QMouseEvent>
#include <QPainter>
#include "ui/common/format.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

CortexView::CortexView() : Canvas(kDarkBackground, 1) {
  setObjectName("cortex");
  setAccessibleName("Cortex");
  setCursor(Qt::CrossCursor);
  setTurn(Turn::First);
  setFocusPolicy(Qt::StrongFocus);
}

void CortexView::setCortex(const CortexPicture& picture) {
  const bool same = picture.shape == picture_.shape && picture.regions == picture_.regions;
  if (same && picture.placed == picture_.placed && picture.blends == picture_.blends) return;
  rasterHolds_ = rasterHolds_ && same;
  picture_ = picture;
  invalidate();
}

void CortexView::setDisplay(const CortexDisplay& display) {
  if (display == display_) return;
  if (display.sight != display_.sight) resetSight();
  display_ = display;
  moveSight({}, 1);
}

void CortexView::resetSight() {
  moveSight(-turn_, 1 / zoom_);
}

void CortexView::setMap(const MapPicture& map) {
  map_ = map;
  invalidate();
}

void CortexView::setCrosshair(const Point& position) {
  if (std::exchange(crosshair_, position) != position) update();
}

void CortexView::setMarkedRegion(const std::string& name) {
  if (std::exchange(marked_, name) != name) invalidate();
}

void CortexView::setMessage(const QString& message) {
  if (std::exchange(message_, message) != message) update();
}

void CortexView::moveSight(QPointF turn, double zoom) {
  turn_ += turn;
  zoom_ = std::clamp(zoom_ * zoom, 0.5, 5.0);
  rasterHolds_ = false;
  invalidate();
}

QImage CortexView::renderPicture(QSize pixels) {
  if (!rasterHolds_ || raster_.size() != pixels) raster_.draw(picture_, display_, turn_, zoom_, pixels);
  rasterHolds_ = true;
  int marked = -1;
  if (const auto& regions = picture_.regions)
    marked = static_cast<int>(std::ranges::find(regions->names, marked_) - regions->names.begin());
  return raster_.painted(picture_, map_, marked);
}

std::vector<QPointF> CortexView::placesOf(const Point& position) const {
  constexpr double kFarthest = 12 * kMillimetre;
  std::vector<QPointF> places;
  if (!picture_.placed || !rasterHolds_) return places;
  Index vertex = 0;
  if ((picture_.placed->white.colwise() - position).colwise().squaredNorm().minCoeff(&vertex) >
      kFarthest * kFarthest)
    return places;
  for (const CortexPanel& panel : raster_.panels()) {
    if (const auto [pixel, seen] = raster_.project(panel, vertex); seen)
      places.push_back(pixel / pixelRatio());
  }
  return places;
}

void CortexView::annotate(QPainter& painter) {
  if (!picture_.placed)
    return painter.drawText(rect().adjusted(20, 0, -20, 0), Qt::AlignCenter | Qt::TextWordWrap, message_);
  for (const CortexPanel& panel : raster_.panels()) {
    const QRectF area(QPointF(panel.area.topLeft()) / pixelRatio(), QSizeF(panel.area.size()) / pixelRatio());
    drawLabel(painter, area.topLeft() + QPointF(6, 4), Qt::AlignLeft, panel.title);
    const QPointF apart = (raster_.middleOf(panel, 1) - raster_.middleOf(panel, -1)) / pixelRatio();
    if (panel.side != 0 || std::abs(apart.x()) < 10) continue;
    drawLabel(painter, {area.left() + 12, area.center().y()}, Qt::AlignCenter, apart.x() > 0 ? "L" : "R");
    drawLabel(painter, {area.right() - 12, area.center().y()}, Qt::AlignCenter, apart.x() > 0 ? "R" : "L");
  }
  if (picture_.placed->isTemplate)
    drawLabel(painter, QPointF(6, height() - 3), Qt::AlignLeft | Qt::AlignBottom,
              "Template: " + qs(picture_.shape->name));
  if (!crosshair_ || !showsCrosshair()) return;
  for (const QPointF at : placesOf(*crosshair_)) {
    for (const QPen& pen : {QPen(Qt::black, 3), QPen(kCrosshairColour, 1.4)}) {
      painter.setPen(pen);
      for (const QPointF arm : {QPointF(1, 0), QPointF(-1, 0), QPointF(0, 1), QPointF(0, -1)})
        painter.drawLine(at + 4 * arm, at + 10 * arm);
    }
  }
}

QString CortexView::valuesAt(QPointF pixel) const {
  const auto vertex =
      picture_.placed && rasterHolds_ ? raster_.vertexAt((pixel * pixelRatio()).toPoint()) : std::nullopt;
  if (!vertex || !map_.space) return {};
  const Point position = picture_.placed->middle.col(*vertex);
  const Index point = map_.space->nearest(position);
  const ShownUnit unit = mapUnit(map_.scale.unit, map_.scale.top);
  QStringList lines;
  if (map_.pointValues &&
      (map_.space->points.col(point) - position).norm() < std::max(0.01, map_.space->spacing()))
    lines << shortNumber(unit.factor * (*map_.pointValues)[point]) + " " + unit.name;
  if (const auto& regions = picture_.regions; regions && regions->labels[*vertex] >= 0)
    lines << qs(regions->names[regions->labels[*vertex]]);
  return lines.join('\n');
}

void CortexView::pick(QPointF position) {
  const auto vertex =
      picture_.placed && rasterHolds_ ? raster_.vertexAt((position * pixelRatio()).toPoint()) : std::nullopt;
  if (vertex) emit crosshairMoved(picture_.placed->white.col(*vertex));
}

void CortexView::mousePressEvent(QMouseEvent* event) {
  pressed_ = last_ = event->position();
  dragged_ = false;
}

void CortexView::mouseMoveEvent(QMouseEvent* event) {
  dragged_ = dragged_ || (event->position() - pressed_).manhattanLength() > 3;
  if (!dragged_ || !event->buttons().testFlag(Qt::LeftButton)) return;
  const QPointF moved = (event->position() - std::exchange(last_, event->position())) / 120;
  moveSight({-moved.x(), moved.y()}, 1);
}

void CortexView::mouseReleaseEvent(QMouseEvent* event) {
  if (event->button() == Qt::LeftButton && !dragged_) pick(pressed_);
}

void CortexView::wheelEvent(QWheelEvent* event) {
  moveSight({}, std::pow(1.001, event->angleDelta().y()));
}

void CortexView::keyPressEvent(QKeyEvent* event) {
  constexpr double kStep = 0.15;
  switch (event->key()) {
    case Qt::Key_Left:
      return moveSight({kStep, 0}, 1);
    case Qt::Key_Right:
      return moveSight({-kStep, 0}, 1);
    case Qt::Key_Up:
      return moveSight({0, -kStep}, 1);
    case Qt::Key_Down:
      return moveSight({0, kStep}, 1);
    case Qt::Key_Plus:
    case Qt::Key_Equal:
      return moveSight({}, 1 + kStep);
    case Qt::Key_Minus:
      return moveSight({}, 1 / (1 + kStep));
    case Qt::Key_Home:
      return resetSight();
    default:
      Canvas::keyPressEvent(event);
  }
}

}  // namespace sourcescope::ui
