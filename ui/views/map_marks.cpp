#include "ui/views/map_marks.h"

#include <QPainter>

#include "ui/views/colours.h"

namespace sourcescope::ui {
namespace {

// Where the slice cuts each ball.
void drawConfidence(QPainter& painter, const Plane& plane, const std::vector<Sphere>& balls,
                    bool projecting) {
  for (const Sphere& ball : balls) {
    const double depth = projecting ? 0 : plane.depthOf(ball.centre);
    if (std::abs(depth) >= ball.radius) continue;
    const double radius = plane.pixelsPerMetre() * std::sqrt(std::pow(ball.radius, 2) - depth * depth);
    for (const QPen& pen : {QPen(QColor(0, 0, 0, 140), 2.6), QPen(kDipoleColour, 1.2, Qt::DashLine)}) {
      painter.setPen(pen);
      painter.drawEllipse(plane.toPixel(ball.centre), radius, radius);
    }
  }
}

}  // namespace

void strokeWithEdge(QPainter& painter, const QColor& colour, const std::function<void()>& stroke) {
  for (const QPen& pen : {QPen(QColor(0, 0, 0, colour.alpha()), 3.5), QPen(colour, 1.6)}) {
    painter.setPen(pen);
    stroke();
  }
}

void drawFittedMarks(QPainter& painter, const Plane& plane, const MapMarks& marks, bool projecting) {
  const auto colourOf = [&](const MapMarks::Dipole& dipole) {
    return translucent(dipole.colour,
                       projecting || std::abs(plane.depthOf(dipole.position)) <= kNearSlice ? 255 : 90);
  };
  drawConfidence(painter, plane, marks.confidence, projecting);
  for (const MapMarks::Dipole& dipole : marks.cloud) {
    const QPointF at = plane.toPixel(dipole.position);
    painter.setPen(QPen(colourOf(dipole), 1));
    painter.drawLine(at, plane.toPixel(dipole.position + 0.008 * dipole.moment.normalized()));
    painter.setPen(QPen(QColor(0, 0, 0, colourOf(dipole).alpha()), 0.8));
    painter.setBrush(colourOf(dipole));
    painter.drawEllipse(at, 2.4, 2.4);
  }
  painter.setBrush(Qt::NoBrush);
  double strongest = std::numeric_limits<double>::min();
  for (const MapMarks::Dipole& dipole : marks.dipoles) strongest = std::max(strongest, dipole.moment.norm());
  for (const MapMarks::Dipole& dipole : marks.dipoles) {
    const QLineF shaft(plane.toPixel(dipole.position),
                       plane.toPixel(dipole.position + 0.025 * dipole.moment / strongest));
    strokeWithEdge(painter, colourOf(dipole), [&] {
      // Without a moment it is a peak.
      if (dipole.moment.isZero(0)) return painter.drawEllipse(shaft.p1(), 4, 4);
      painter.drawEllipse(shaft.p1(), 2, 2);
      painter.drawLine(shaft);
      for (const double turn : {-150, 150})
        painter.drawLine(QLineF::fromPolar(std::min(6.0, shaft.length() / 2), shaft.angle() + turn)
                             .translated(shaft.p2()));
    });
  }
}

}  // namespace sourcescope::ui
