#include "ui/image/panels/head_sketch.h"

#include <Eigen/Geometry>
#include <QMouseEvent>
#include <QPainter>
#include <numbers>
#include "core/simulate/patch.h"
#include "ui/common/widgets.h"
#include "ui/views/canvas.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

namespace {

constexpr QColor kSketchedSource = kSeriesColours[2];
constexpr QColor kSketchedEstimate = kSeriesColours[1];

QString sideTitle(HeadSide side) {
  return side == HeadSide::Behind ? "From behind" : side == HeadSide::Above ? "From above" : "From the right";
}

}  // namespace

HeadSketch::HeadSketch(HeadSide side) : side_(side) {
  markAsView(*this);
  const Point right = side == HeadSide::Right ? Point::UnitY() : Point::UnitX();
  const Point up = side == HeadSide::Above ? Point::UnitY() : Point::UnitZ();
  axes_ << right.transpose(), up.transpose(), right.cross(up).transpose();
  setObjectName("head-" + sideTitle(side).section(' ', -1));
  setAccessibleName("The head " + sideTitle(side).toLower());
  setMinimumSize(90, 110);
  setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Expanding);
}

void HeadSketch::setContent(Content content) {
  content_ = std::move(content);
  update();
}

void HeadSketch::allow(bool moving, bool turning) {
  movable_ = moving;
  turnable_ = turning;
  // Losing the focus between two rounds of a game would strand the keyboard.
  if (moving || turning) setFocusPolicy(Qt::StrongFocus);
  setCursor(moving || turning ? Qt::PointingHandCursor : Qt::ArrowCursor);
  setToolTip(moving && turning ? "Drag the dot to move the dipole, and the arrow's tip to turn it. The arrow "
                                 "keys move it, and turn it with Shift."
             : moving          ? "Click or drag to place the dipole. The arrow keys move it."
             : turning         ? "Drag to turn the dipole. The arrow keys turn it too."
                               : "");
  setAccessibleDescription(toolTip());
  update();
}

QPointF HeadSketch::middle() const {
  return {width() / 2.0, (height() - fontMetrics().height()) / 2.0 + 0.04 * radius()};
}

double HeadSketch::radius() const {
  return std::min(width() / 2.36, (height() - fontMetrics().height()) / 2.24);
}

double HeadSketch::reach() const {
  return std::max(20.0, 0.2 * radius());
}

QPointF HeadSketch::toPixel(const Point& position) const {
  const Point seen = axes_ * (position - content_.scalp.centre) / content_.scalp.radius;
  return middle() + radius() * QPointF(seen.x(), -seen.y());
}

const SimulatedDipole* HeadSketch::handled() const {
  if (content_.guess) return &*content_.guess;
  return content_.sources.empty() ? nullptr : &content_.sources.front();
}

void HeadSketch::drawHead(QPainter& painter) const {
  const QColor ink = palette().color(QPalette::Text);
  const double size = radius();
  const auto at = [&](double x, double y) { return middle() + size * QPointF(x, -y); };
  painter.setPen(QPen(translucent(ink, 170), 1.3));
  painter.setBrush(palette().base());
  if (side_ == HeadSide::Above)
    painter.drawPolygon(QPolygonF({at(-0.12, 0.98), at(0, 1.13), at(0.12, 0.98)}));
  if (side_ == HeadSide::Right) {
    painter.drawPolygon(QPolygonF({at(0.94, -0.3), at(1.04, -0.68), at(0.7, -0.7)}));
  } else {
    for (const double side : {-1.0, 1.0}) {
      const QPointF ear = side_ == HeadSide::Above ? at(side, 0) : at(0.94 * side, -0.38);
      painter.drawEllipse(ear, 0.08 * size, 0.18 * size);
    }
  }
  painter.drawEllipse(middle(), size, size);
  const std::vector<double> shells = Shells().radii;
  const double skull = size * (shells[1] + shells[2]) / 2;
  painter.setBrush(Qt::NoBrush);
  painter.setPen(QPen(translucent(ink, 80), size * (shells[2] - shells[1])));
  painter.drawEllipse(middle(), skull, skull);
  painter.setPen(Qt::NoPen);
  painter.setBrush(translucent(ink, 18));
  painter.drawEllipse(middle(), size * shells[0], size * shells[0]);
  painter.setPen(ink);
  drawLabel(painter, at(-1.05, 0.9), Qt::AlignVCenter, side_ == HeadSide::Right ? "P" : "L");
  drawLabel(painter, at(1.05, 0.9), Qt::AlignVCenter | Qt::AlignRight, side_ == HeadSide::Right ? "A" : "R");
  drawLabel(painter, at(0, -1) + QPointF(0, 2), Qt::AlignHCenter, sideTitle(side_));
}

void HeadSketch::drawSource(QPainter& painter, const SimulatedDipole& source, const QColor& colour) const {
  if (source.area) {
    const Points elements = elementsOf(source).positions;
    QPolygonF dots;
    dots.reserve(elements.cols());
    for (Index i = 0; i < elements.cols(); ++i) dots << toPixel(elements.col(i));
    painter.setPen(QPen(translucent(colour, 70), 3.5, Qt::SolidLine, Qt::RoundCap));
    painter.drawPoints(dots);
  }
  const Point seen = axes_ * source.direction.normalized();
  const QPointF centre = toPixel(source.position);
  const QPointF half = reach() * QPointF(seen.x(), -seen.y());
  painter.setPen(QPen(colour, 3, Qt::SolidLine, Qt::RoundCap, Qt::RoundJoin));
  painter.setBrush(colour);
  painter.drawLine(centre - half, centre + half);
  painter.drawEllipse(centre, 3, 3);
  const double length = std::hypot(half.x(), half.y());
  if (length < 4) {
    // It points at the viewer, or away.
    painter.setBrush(Qt::NoBrush);
    painter.setPen(QPen(colour, 1.5));
    painter.drawEllipse(centre, 8, 8);
    return;
  }
  const QPointF along = half / length;
  const QPointF across(-along.y(), along.x());
  const QPointF tip = centre + half;
  painter.drawPolygon(QPolygonF({tip, tip - 7 * along + 3.5 * across, tip - 7 * along - 3.5 * across}));
}

void HeadSketch::paintEvent(QPaintEvent* /*event*/) {
  QPainter painter(this);
  painter.setRenderHint(QPainter::Antialiasing);
  drawHead(painter);
  if (!isEnabled()) return;
  const auto joinToTruth = [&](const Point& position, const QColor& colour) {
    if (content_.sources.size() != 1) return;
    painter.setPen(QPen(colour, 1.2, Qt::DashLine));
    painter.drawLine(toPixel(position), toPixel(content_.sources[0].position));
  };
  for (const SimulatedDipole& source : content_.sources) drawSource(painter, source, kSketchedSource);
  if (content_.guess) {
    const SimulatedDipole guess = *content_.guess;
    joinToTruth(guess.position, kSeriesColours[0]);
    drawSource(painter, guess,
               kSeriesColours[0].lighter(palette().base().color().lightness() < 128 ? 150 : 100));
  }
  const bool single = content_.estimates.size() == 1;
  const double arm = single ? 5 : 3;
  for (const Point& estimate : content_.estimates) {
    if (single) joinToTruth(estimate, kSketchedEstimate);
    const QPointF at = toPixel(estimate);
    painter.setPen(QPen(kSketchedEstimate, arm / 2, Qt::SolidLine, Qt::RoundCap));
    painter.drawLine(at - QPointF(arm, arm), at + QPointF(arm, arm));
    painter.drawLine(at - QPointF(arm, -arm), at + QPointF(arm, -arm));
  }
  if (!hasFocus()) return;
  painter.setBrush(Qt::NoBrush);
  painter.setPen(QPen(palette().color(QPalette::Highlight), 2));
  painter.drawRoundedRect(rect().adjusted(1, 1, -1, -1), 4, 4);
}

void HeadSketch::moveTo(const Point& position) {
  const double limit = 0.86 * content_.scalp.radius;
  Point seen = axes_ * (position - content_.scalp.centre);
  // At the brain's edge the unseen coordinate gives way first, so that the dipole stays under the pointer.
  if (seen.head<2>().norm() > limit) seen.head<2>() *= limit / seen.head<2>().norm();
  const double room = std::sqrt(std::max(0.0, limit * limit - seen.head<2>().squaredNorm()));
  seen.z() = std::clamp(seen.z(), -room, room);
  const Point inside = content_.scalp.centre + axes_.transpose() * seen;
  emit moved((inside / kMillimetre).array().round() * kMillimetre);
}

void HeadSketch::turnTo(const Point& direction) {
  emit turned((1000 * direction.normalized()).array().round() / 1000 + 0.0);
}

void HeadSketch::mousePressEvent(QMouseEvent* event) {
  if (handled() == nullptr) return;
  moving_ = movable_ &&
            (!turnable_ || QLineF(event->position(), toPixel(handled()->position)).length() < reach() / 2);
  mouseMoveEvent(event);
}

void HeadSketch::mouseMoveEvent(QMouseEvent* event) {
  const SimulatedDipole* dipole = handled();
  if (dipole == nullptr || !event->buttons().testFlag(Qt::LeftButton)) return;
  const QPointF pixels = event->position() - toPixel(dipole->position);
  Point offset(pixels.x(), -pixels.y(), 0);
  if (moving_)
    return moveTo(dipole->position + axes_.transpose() * offset * content_.scalp.radius / radius());
  if (!turnable_) return;
  // Within the arrow's reach, what is missing from its length points out of the picture.
  offset /= reach();
  offset.z() =
      std::copysign(std::sqrt(std::max(0.0, 1 - offset.squaredNorm())), axes_.row(2).dot(dipole->direction));
  turnTo(axes_.transpose() * offset);
}

void HeadSketch::keyPressEvent(QKeyEvent* event) {
  const auto sign = [&](int less, int more) {
    return event->key() == more ? 1.0 : event->key() == less ? -1.0 : 0.0;
  };
  const Point step(sign(Qt::Key_Left, Qt::Key_Right), sign(Qt::Key_Down, Qt::Key_Up), 0);
  const SimulatedDipole* dipole = handled();
  if (dipole == nullptr || step.isZero(0) || (!movable_ && !turnable_)) return QWidget::keyPressEvent(event);
  if (movable_ && !(turnable_ && event->modifiers().testFlag(Qt::ShiftModifier)))
    return moveTo(dipole->position + 2 * kMillimetre * axes_.transpose() * step);
  // Left and right turn it within the picture, and up and down tip it out of it.
  const Point axis = axes_.transpose() * Point(-step.y(), 0, -step.x());
  turnTo(Eigen::AngleAxisd(std::numbers::pi / 18, axis) * dipole->direction);
}

}  // namespace sourcescope::ui
