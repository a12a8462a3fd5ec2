#include "ui/views/plane.h"

#include <QPainter>
#include "core/anatomy/anatomy.h"
#include "ui/common/format.h"
#include "ui/views/canvas.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

Plane::Plane(const SliceFrame& frame, int normal, const Point& position, const QRectF& room,
             bool radiological)
    : frame_(frame),
      normal_(normal),
      horizontal_(normal == 0 ? 1 : 0),
      vertical_(normal == 2 ? 1 : 2),
      level_((frame.toAxes * position)[normal]),
      room_(room),
      scale_(std::max(1.0, std::min(room.width() - 22, room.height() - 6)) / (2.04 * frame.reach)),
      sense_(radiological && normal != 0 ? -1 : 1) {}

QPointF Plane::toPixel(const Point& position) const {
  const Point offset = scale_ * (frame_.toAxes * position - frame_.centre);
  return room_.center() + QPointF(sense_ * offset[horizontal_], -offset[vertical_]);
}

Point Plane::fromPixel(QPointF pixel) const {
  const QPointF offset = (pixel - room_.center()) / scale_;
  Point position = frame_.centre;
  position[horizontal_] += sense_ * offset.x();
  position[vertical_] -= offset.y();
  position[normal_] = level_;
  return frame_.fromAxes * position;
}

Point Plane::under(QPointF pixel, const Point& base) const {
  Point position = (frame_.toAxes * fromPixel(pixel) / kMillimetre).array().round() * kMillimetre;
  position[normal_] = (frame_.toAxes * base)[normal_];
  return frame_.fromAxes * position;
}

QRectF Plane::area() const {
  const QPointF half = QPointF(1.02, 1.02) * scale_ * frame_.reach;
  return QRectF(room_.center() - half, room_.center() + half).toRect();
}

QString Plane::title() const {
  return QString("%1 %2 = %3")
      .arg(frame_.name, QChar('x' + normal_),
           millimetres(std::round(level_ / kMillimetre) * kMillimetre + 0.0));
}

void Plane::drawSides(QPainter& painter) const {
  const Point towards = frame_.fromAxes.linear().col(horizontal_);
  const bool growsRightwards = toPixel(towards).x() > toPixel(Point::Zero()).x();
  const QString letters = normal_ == 0 ? "PA" : "LR";
  // Within the slice's own square, so that a letter is never taken for its neighbour's.
  const QRectF box = area();
  for (const bool onLeft : {true, false}) {
    const QRectF place(onLeft ? box.left() : box.right() - 11, box.top() + 0.12 * box.height(), 11, 13);
    painter.fillRect(place, adapted(kDarkBackground));
    painter.drawText(place, Qt::AlignCenter, letters[onLeft == growsRightwards ? 0 : 1]);
  }
}

void Plane::drawCrosshair(QPainter& painter, const Point& position) const {
  constexpr double kGap = 7;
  const QPointF at = toPixel(position);
  const QRectF box = area();
  painter.setPen(translucent(kCrosshairColour, 170));
  painter.drawLines({QLineF(box.left(), at.y(), at.x() - kGap, at.y()),
                     QLineF(at.x() + kGap, at.y(), box.right(), at.y()),
                     QLineF(at.x(), box.top(), at.x(), at.y() - kGap),
                     QLineF(at.x(), at.y() + kGap, at.x(), box.bottom())});
}

void drawAnatomyTag(QPainter& painter, const Anatomy& anatomy, QPointF bottomLeft) {
  const bool doubtful = !anatomy.warnings.empty();
  painter.setPen(adapted(doubtful ? QColor(255, 200, 60) : kScalpColour.lighter(130)));
  const QString text = QString(doubtful ? "⚠ " : "") +
                       (anatomy.isTemplate ? "Template" : (doubtful ? "See the warnings" : ""));
  drawLabel(painter, bottomLeft + QPointF(4, -1), Qt::AlignBottom, text);
}

}  // namespace sourcescope::ui
