#include "ui/views/orbit_view.h"

#include <QMouseEvent>
#include <QPainter>
#include "ui/views/colours.h"

namespace sourcescope::ui {

OrbitView::OrbitView(QPointF angles, QWidget* parent)
    : Canvas(kDarkBackground, 1, parent), scene_(stage()), angles_(angles) {
  setFocusPolicy(Qt::StrongFocus);
}

Point OrbitView::viewDirection() const {
  return {std::cos(angles_.x()) * std::cos(angles_.y()), std::sin(angles_.x()) * std::cos(angles_.y()),
          std::sin(angles_.y())};
}

QImage OrbitView::renderAround(const Sphere& sphere, QSize pixels) {
  shown_ = sphere;
  scene_.look({sphere.centre, sphere.radius / zoom_}, viewDirection(), size());
  return scene_.render(pixels, adapted(kDarkBackground));
}

void OrbitView::drawSides(QPainter& painter, double radius) const {
  for (const auto& [name, direction] :
       {std::pair("L", Point(-1, 0, 0)), std::pair("R", Point(1, 0, 0)), std::pair("A", Point(0, 1, 0))}) {
    const QPointF at = toPixel(shown_.centre + 1.05 * shown_.radius * direction);
    // A letter over the head would not say which side it is on.
    if (QLineF(at, toPixel(shown_.centre)).length() <
        0.5 * std::min(width(), height()) * zoom_ * radius / shown_.radius)
      continue;
    drawLabel(painter, {std::clamp(at.x(), 7.0, width() - 7.0), std::clamp(at.y(), 7.0, height() - 7.0)},
              Qt::AlignCenter, name);
  }
}

void OrbitView::drawCursor(QPainter& painter, const Point& position) const {
  if (!showsCrosshair()) return;
  const QPointF at = toPixel(position);
  painter.setPen(kCrosshairColour);
  painter.drawLines(
      {QLineF(at - QPointF(6, 0), at + QPointF(6, 0)), QLineF(at - QPointF(0, 6), at + QPointF(0, 6))});
}

void OrbitView::mousePressEvent(QMouseEvent* event) {
  pressed_ = last_ = event->position();
}

void OrbitView::copySight(const OrbitView& other) {
  angles_ = other.angles_;
  zoom_ = other.zoom_;
  turn({});
}

void OrbitView::suggestSight(QPointF angles) {
  if (!turned_ && std::exchange(angles_, angles) != angles) invalidate();
}

void OrbitView::turn(QPointF radians) {
  turned_ = true;
  angles_ = {angles_.x() - radians.x(), std::clamp(angles_.y() + radians.y(), -1.55, 1.55)};
  invalidate();
}

void OrbitView::mouseMoveEvent(QMouseEvent* event) {
  turn((event->position() - std::exchange(last_, event->position())) / 100);
}

void OrbitView::mouseReleaseEvent(QMouseEvent* event) {
  if (event->button() == Qt::LeftButton && (event->position() - pressed_).manhattanLength() <= 3)
    clicked(pressed_);
}

void OrbitView::zoom(double wheelAngle) {
  zoom_ = std::clamp(zoom_ * std::pow(1.001, wheelAngle), 0.5, 5.0);
  invalidate();
}

void OrbitView::wheelEvent(QWheelEvent* event) {
  zoom(event->angleDelta().y());
}

void OrbitView::keyPressEvent(QKeyEvent* event) {
  constexpr double kTurn = 0.15;
  constexpr double kNotch = 120;
  switch (event->key()) {
    case Qt::Key_Left:
      return turn({-kTurn, 0});
    case Qt::Key_Right:
      return turn({kTurn, 0});
    case Qt::Key_Up:
      return turn({0, -kTurn});
    case Qt::Key_Down:
      return turn({0, kTurn});
    case Qt::Key_Plus:
    case Qt::Key_Equal:
      return zoom(kNotch);
    case Qt::Key_Minus:
      return zoom(-kNotch);
    default:
      Canvas::keyPressEvent(event);
  }
}

}  // namespace sourcescope::ui
