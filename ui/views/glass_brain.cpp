#include "ui/views/glass_brain.h"

#include <QPainter>
#include "core/anatomy/anatomy.h"
#include "core/geometry/mesh.h"
#include "ui/common/privacy.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

namespace {

// Like glass, a surface is brightest where it is seen edge on.
QImage ghostOf(const Anatomy& anatomy, const Plane& plane, QSize pixels) {
  QImage ghost(pixels, QImage::Format_ARGB32);
  ghost.fill(0);
  QPainter painter(&ghost);
  painter.scale(pixels.width() / plane.area().width(), pixels.height() / plane.area().height());
  painter.translate(-plane.area().topLeft());
  painter.setPen(Qt::NoPen);
  const Point sight = plane.across().normalized();
  for (const auto& [surface, strength] : {std::pair(&anatomy.scalp, 0.0), std::pair(&anatomy.brain, 1.0)}) {
    // The scalp has the profile, by which a patient could be recognised.
    if (surface == &anatomy.scalp && !anatomy.isTemplate && !keepsPatientDetails()) continue;
    const Points normals = vertexAreas(*surface).colwise().normalized();
    for (Index triangle = 0; triangle < surface->triangles.cols(); ++triangle) {
      const Corners corners = cornersOf(*surface, triangle);
      if (areaVector(corners).dot(sight) <= 0) continue;
      double facing = 0;
      for (const int vertex : surface->triangles.col(triangle))
        facing += std::abs(normals.col(vertex).dot(sight)) / 3;
      const int grey = static_cast<int>(30 + strength * (26 + 80 * std::pow(1 - facing, 2)));
      painter.setBrush(adapted(QColor(grey, grey + 3, grey + 9)));
      const std::array points{plane.toPixel(corners[0]), plane.toPixel(corners[1]),
                              plane.toPixel(corners[2])};
      painter.drawConvexPolygon(points.data(), 3);
    }
  }
  return ghost;
}

}  // namespace

void GlassBrain::draw(Sketch& sketch, const Plane& plane, const MapPicture& map) {
  const QRectF area = plane.area();
  const QSize pixels = (area.size() * sketch.scale()).toSize();
  const Point corner = plane.fromPixel(area.bottomLeft());
  if (ghostAnatomy_ != map.anatomy || ghostCorner_ != corner || ghost_.size() != pixels) {
    ghostAnatomy_ = map.anatomy;
    ghostCorner_ = corner;
    ghost_ = ghostAnatomy_ ? ghostOf(*ghostAnatomy_, plane, pixels) : QImage();
  }
  const double spacing = map.field->spacing();
  const Point right = plane.fromPixel(area.bottomRight()) - corner;
  const Point up = plane.fromPixel(area.topLeft()) - corner;
  const int last = std::clamp(static_cast<int>(1.5 * right.norm() / spacing), 16, 80);
  Eigen::MatrixXf inside = Eigen::MatrixXf::Zero(last + 1, last + 1);
  Eigen::MatrixXf values = inside;
  Eigen::MatrixXf locator = inside;
  // The lines of sight meet every plane of a grid that lies along them.
  const Eigen::RowVectorXd depths =
      plane.across().normalized().transpose() * (map.space->points.colwise() - corner);
  const int steps = static_cast<int>(std::lround((depths.maxCoeff() - depths.minCoeff()) / spacing));
  const Eigen::Vector3f stride = (spacing * plane.across().normalized()).cast<float>();
  const Point front = corner + depths.minCoeff() * plane.across().normalized();
  const bool masked = map.overNoise != nullptr;
  const auto keepGreater = [&](Index x, Index y, const MapField::Sample& sample) {
    if (sample.inside) inside(x, y) = 1;
    if (!sample.inside || sample.locator < locator(x, y) || (masked && sample.overNoise < 1)) return;
    values(x, y) = sample.value;
    locator(x, y) = sample.locator;
  };
  for (int y = 0; y <= last; ++y) {
    for (int x = 0; x <= last; ++x) {
      Eigen::Vector3f position = (front + (x * right + y * up) / last).cast<float>();
      for (int step = 0; step <= steps; ++step, position += stride)
        keepGreater(x, y, map.field->at(position));
    }
  }
  // Oblique lines of sight pass between the source points, and would miss a sharp peak.
  for (const Point point : map.space->points.colwise()) {
    const MapField::Sample sample = map.field->at(point.cast<float>());
    const Index x = std::lround(last * right.dot(point - corner) / right.squaredNorm());
    const Index y = std::lround(last * up.dot(point - corner) / up.squaredNorm());
    if (x >= 0 && y >= 0 && x <= last && y <= last) keepGreater(x, y, sample);
  }
  const SliceColours colours(map);
  const QRgb brain = adapted(kBrainColour).rgb();
  const auto nodes = static_cast<float>(last);
  sketch.raster(area, [&](float x, float y) {
    const float share = sampleNodes(inside, nodes * x, nodes * y);
    QRgb under = share > 0.5F ? brain : 0;
    if (!ghost_.isNull())
      under = ghost_.pixel(static_cast<int>(x * static_cast<float>(ghost_.width())),
                           static_cast<int>((1 - y) * static_cast<float>(ghost_.height())));
    if (share <= 0.5F) return under;
    return colours.overlaid({true, sampleNodes(values, nodes * x, nodes * y) / share,
                             sampleNodes(locator, nodes * x, nodes * y) / share},
                            under);
  });
}

}  // namespace sourcescope::ui
