#include "ui/views/slice_view.h"

#include <QMouseEvent>
#include <QPainter>
#include "ui/views/colours.h"
#include "ui/views/map_marks.h"

namespace sourcescope::ui {

namespace {

void drawCuts(QPainter& painter, const Plane& plane, const std::vector<Surface>& surfaces) {
  // None of them is a colour of the map.
  constexpr std::array kColours{QColor(0, 210, 140, 190), QColor(140, 140, 255, 190),
                                QColor(0, 200, 220, 190)};
  painter.save();
  painter.setClipRect(plane.area());
  for (size_t i = 0; i < surfaces.size(); ++i) {
    const Points& vertices = surfaces[i].vertices;
    std::vector<double> depths(vertices.cols());
    for (Index v = 0; v < vertices.cols(); ++v) depths[v] = plane.depthOf(vertices.col(v));
    QList<QPointF> ends;
    for (const auto corners : surfaces[i].triangles.colwise()) {
      for (int k = 0; k < 3; ++k) {
        const int a = corners[k];
        const int b = corners[(k + 1) % 3];
        if ((depths[a] < 0) != (depths[b] < 0))
          ends << plane.toPixel(vertices.col(a) +
                                depths[a] / (depths[a] - depths[b]) * (vertices.col(b) - vertices.col(a)));
      }
    }
    painter.setPen(QPen(kColours.at(i % kColours.size()), 1));
    painter.drawLines(ends);
  }
  painter.restore();
}

}  // namespace

namespace {

void drawOutline(Sketch& sketch, const Plane& plane, const MapField& inside) {
  constexpr int kNodes = 128;
  const QRectF area = plane.area();
  const Point corner = plane.fromPixel(area.bottomLeft());
  const Point right = (plane.fromPixel(area.bottomRight()) - corner) / (kNodes - 1);
  const Point up = (plane.fromPixel(area.topLeft()) - corner) / (kNodes - 1);
  Eigen::MatrixXf nodes(kNodes, kNodes);
  for (int y = 0; y < kNodes; ++y) {
    for (int x = 0; x < kNodes; ++x)
      nodes(x, y) = inside.at((corner + x * right + y * up).cast<float>()).value;
  }
  // Lines at neighbouring levels make one that is thick enough to see.
  sketch.contours(area, nodes, std::array{0.4, 0.5, 0.6}, kTruthColour, [](float, float) { return true; });
}

}  // namespace

SliceView::SliceView(int normal, QWidget* parent) : Canvas(kDarkBackground, 1, parent), normal_(normal) {
  setObjectName(std::array{"sagittal", "coronal", "axial"}.at(normal));
  setCursor(Qt::CrossCursor);
  setTurn(Turn::First);
  setFocusPolicy(Qt::StrongFocus);
  setAccessibleName(std::array{"Sagittal slice", "Coronal slice", "Axial slice"}.at(normal));
}

void SliceView::setMap(const MapPicture& map) {
  map_ = map;
  invalidate();
}

void SliceView::setCrosshair(const Point& position) {
  if (std::exchange(crosshair_, position) == position) return;
  if (std::abs(plane().depthOf(drawnThrough_)) > 1e-9) invalidate();
  update();
}

void SliceView::setMarks(MapMarks marks) {
  marks_ = std::move(marks);
  update();
}

void SliceView::setHandles(std::vector<Point> positions) {
  // Only a handle that is being dragged is drawn.
  if (dragged_ && positions != handles_) update();
  handles_ = std::move(positions);
}

void SliceView::setProjecting(bool projecting) {
  if (std::exchange(projecting_, projecting) != projecting) invalidate();
}

Plane SliceView::plane() const {
  const SliceFrame& frame = map_.frame;
  return {frame, normal_, projecting_ ? frame.fromAxes * frame.centre : crosshair_,
          rect().adjusted(0, 10, 0, 0), map_.display.radiological};
}

QString SliceView::valuesAt(QPointF pixel) const {
  return map_.space && !projecting_ && plane().area().contains(pixel)
             ? map_.valuesAt(plane().fromPixel(pixel))
             : QString();
}

bool SliceView::isNearPlane(const Point& position) const {
  return projecting_ || std::abs(plane().depthOf(position)) <= kNearSlice;
}

void SliceView::draw(Sketch& sketch) {
  if (!map_.space) return;
  drawnThrough_ = plane().fromPixel({});
  if (projecting_) {
    glass_.draw(sketch, plane(), map_);
  } else {
    SliceColours(map_).fill(sketch, plane(), &greys_);
    if (map_.outline) drawOutline(sketch, plane(), *map_.outline);
  }
}

void SliceView::drawHead(QPainter& painter) const {
  if (map_.surfaces && !projecting_) drawCuts(painter, plane(), *map_.surfaces);
  if (map_.anatomy) {
    drawAnatomyTag(painter, *map_.anatomy, QPointF(0, height()));
    return;
  }
  const Sphere& head = map_.scalp;
  const double depth = projecting_ ? 0 : plane().depthOf(head.centre);
  const double radius =
      plane().pixelsPerMetre() * std::sqrt(std::max(0.0, head.radius * head.radius - depth * depth));
  painter.setPen(QPen(kScalpColour, 1.2));
  painter.drawEllipse(toPixel(head.centre), radius, radius);
}

void SliceView::annotate(QPainter& painter) {
  if (!map_.space) return;
  const Plane slice = plane();
  QString title = projecting_ ? "Projection" : slice.title();
  if (fontMetrics().horizontalAdvance(title) > width() - 8) title.replace(" = ", " ");
  drawLabel(painter, {4, 2}, Qt::AlignLeft, title);
  slice.drawSides(painter);
  // It tells which slice a letter belongs to.
  painter.fillRect(QRectF(width() - 1, 0, 1, height()), adapted(kBrainColour));
  drawHead(painter);
  if (showsCrosshair()) slice.drawCrosshair(painter, crosshair_);
  drawSearchLevels(painter);
  drawFittedMarks(painter, slice, marks_, projecting_);
  drawSources(painter);
}

void SliceView::drawSearchLevels(QPainter& painter) const {
  if (!marks_.searchLevels) return;
  const Plane slice = plane();
  const std::vector<SearchLevel>& levels = *marks_.searchLevels;
  for (size_t level = 0; level < levels.size(); ++level) {
    painter.setPen(QPen(kSeriesColours.at(level % kSeriesColours.size()).lighter(140), level == 0 ? 3 : 2));
    for (const auto& point : levels[level].points.colwise()) {
      if (projecting_ || std::abs(slice.depthOf(point)) <= levels[level].spacing / 2)
        painter.drawPoint(slice.toPixel(point));
    }
  }
}

void SliceView::drawSources(QPainter& painter) const {
  // No label covers a ring or another label.
  QRegion taken;
  for (const MapMarks::Source& source : marks_.trueSources)
    taken += QRect(toPixel(source.position).toPoint() - QPoint(7, 7), QSize(15, 15));
  for (size_t i = 0; i < marks_.trueSources.size(); ++i) {
    const Point position =
        dragged_ == i && i < handles_.size() ? handles_[i] : marks_.trueSources[i].position;
    const QPointF at = toPixel(position);
    const bool near = isNearPlane(position);
    strokeWithEdge(painter, translucent(kTruthColour, near ? 255 : 90),
                   [&] { painter.drawEllipse(at, 4.5, 4.5); });
    const QString& text = marks_.trueSources[i].label;
    if (!near || text.isEmpty()) continue;
    QRect place = fontMetrics().boundingRect(text).adjusted(-2, 0, 2, 0);
    const int beside = place.width() / 2 + 10;
    for (const QPoint offset :
         {QPoint(0, 17), QPoint(0, -17), QPoint(beside, 0), QPoint(-beside, 0), QPoint(0, 33)}) {
      place.moveCenter(at.toPoint() + offset);
      if (!taken.intersects(place)) break;
    }
    if (taken.intersects(place)) continue;
    taken += place;
    painter.fillRect(place, QColor(0, 0, 0, 150));
    painter.drawText(place, Qt::AlignCenter, text);
  }
}

void SliceView::mousePressEvent(QMouseEvent* event) {
  dragged_.reset();
  double best = std::numeric_limits<double>::infinity();
  for (size_t i = 0; map_.space && i < handles_.size(); ++i) {
    const double depth = std::abs(plane().depthOf(handles_[i]));
    if (QLineF(event->position(), toPixel(handles_[i])).length() > 7 || depth >= best) continue;
    best = depth;
    dragged_ = i;
  }
  if (dragged_) {
    // A copy, because the listener may set the handles anew.
    emit crosshairMoved(Point(handles_[*dragged_]));
  } else {
    mouseMoveEvent(event);
  }
}

void SliceView::mouseMoveEvent(QMouseEvent* event) {
  if (!map_.space || !event->buttons().testFlag(Qt::LeftButton)) return;
  if (!dragged_) {
    emit crosshairMoved(plane().under(event->position(), crosshair_));
  } else if (*dragged_ < handles_.size()) {
    emit handleDragged(*dragged_, plane().under(event->position(), handles_[*dragged_]));
  }
}

void SliceView::mouseDoubleClickEvent(QMouseEvent* event) {
  if (map_.space && placing_ && !dragged_) emit doubleClicked(plane().under(event->position(), crosshair_));
}

void SliceView::zoom(double steps) {
  emit zoomChosen(std::clamp(map_.display.zoom * std::pow(1.2, steps), 1.0, 6.0));
}

void SliceView::wheelEvent(QWheelEvent* event) {
  if (!map_.space || event->angleDelta().y() == 0) return;
  const double sense = std::copysign(1, event->angleDelta().y());
  event->modifiers().testFlag(Qt::ControlModifier) ? zoom(sense)
                                                   : emit crosshairStepped(sense * plane().across());
}

void SliceView::keyPressEvent(QKeyEvent* event) {
  const auto along = [this](QPointF pixels) {
    return Point((plane().fromPixel(pixels) - plane().fromPixel({})).normalized());
  };
  switch (event->key()) {
    case Qt::Key_Left:
      return emit crosshairStepped(along({-1, 0}));
    case Qt::Key_Right:
      return emit crosshairStepped(along({1, 0}));
    case Qt::Key_Up:
      return emit crosshairStepped(along({0, -1}));
    case Qt::Key_Down:
      return emit crosshairStepped(along({0, 1}));
    case Qt::Key_PageUp:
      return emit crosshairStepped(plane().across());
    case Qt::Key_PageDown:
      return emit crosshairStepped(-plane().across());
    case Qt::Key_Plus:
    case Qt::Key_Equal:
      return zoom(1);
    case Qt::Key_Minus:
      return zoom(-1);
    default:
      Canvas::keyPressEvent(event);
  }
}

}  // namespace sourcescope::ui
