#include "ui/views/scalp_disc.h"

#include "core/data/layout/electrode_names.h"
#include "ui/common/format.h"
#include "ui/views/canvas.h"
#include "ui/views/colours.h"
#include "ui/views/sketch.h"

namespace sourcescope::ui {
namespace {

constexpr float kLastNode = SensorMap::kSide - 1;

float shareAtSensor(const SensorMap& map, const Eigen::MatrixXf& nodes, Index sensor) {
  const Eigen::Array2f node = (map.positions.col(sensor).array() + 1) * kLastNode / 2;
  return sampleNodes(nodes, node.x(), node.y());
}

}  // namespace

ScalpDisc::ScalpDisc(const SensorMap& map, const Eigen::MatrixXf& nodes, double pixels, double lineWidth)
    : map_(map),
      nodes_(nodes),
      radius_(
          std::max(static_cast<float>(map.headRadius), map.positions.colwise().norm().maxCoeff() + 0.05F)),
      pixels_(static_cast<float>(pixels)),
      lineWidth_(static_cast<float>(lineWidth)) {}

QRgb ScalpDisc::colourAt(float x, float y) const {
  constexpr float kFadedAt = 0.42F;
  constexpr float kContourStep = 0.2F;
  const float rim =
      std::clamp(0.5F + pixels_ / 2 * (radius_ - Eigen::Vector2f(2 * x - 1, 2 * y - 1).norm()), 0.0F, 1.0F);
  if (rim == 0) return 0;
  x *= kLastNode;
  y *= kLastNode;
  const float cover = rim * std::clamp((kFadedAt - sampleNodes(map_.outside, x, y)) / 0.14F, 0.0F, 1.0F);
  // The spline grows without end beyond the sensors, and is led back towards 0 there.
  const auto shareAt = [this](float across, float up) {
    const float beyond = std::max(0.0F, sampleNodes(map_.outside, across, up)) / 0.25F;
    return sampleNodes(nodes_, across, up) / (1 + 2 * beyond * beyond);
  };
  const float share = shareAt(x, y);
  // A contour is drawn by its distance in pixels, which makes it smooth at any size.
  const float perPixel = kLastNode / pixels_ / 0.5F *
                         Eigen::Vector2f(shareAt(x + 0.5F, y) - share, shareAt(x, y + 0.5F) - share).norm();
  const float level = kContourStep * std::round(share / kContourStep);
  const bool drawn = perPixel > 1e-6F && std::abs(level) < 0.9F && (level > 0 || !map_.magnitude);
  const float line =
      drawn ? std::clamp(0.5F + lineWidth_ / 2 - std::abs(share - level) / perPixel, 0.0F, 1.0F) : 0;
  const QRgb colour = signedColour(share);
  const auto darkened = [&](int part) {
    return static_cast<int>(static_cast<float>(part) * (1 - 0.3F * line));
  };
  return qRgba(darkened(qRed(colour)), darkened(qGreen(colour)), darkened(qBlue(colour)),
               static_cast<int>(255 * cover));
}

float largestWithinSensors(const SensorMap& map, const Eigen::MatrixXf& nodes) {
  return (map.outside.array() < 0).select(nodes.cwiseAbs(), 0).maxCoeff();
}

QPointF pixelOnScalp(const QRectF& square, const Eigen::Vector2f& position) {
  return square.center() + square.width() / 2 * QPointF(position.x(), -position.y());
}

void drawScalpOutline(QPainter& painter, const QRectF& square, const SensorMap& map) {
  drawLabel(painter, square.bottomLeft() + QPointF(4, -2), Qt::AlignBottom, "L");
  drawLabel(painter, square.bottomRight() + QPointF(-4, -2), Qt::AlignBottom | Qt::AlignRight, "R");
  painter.save();
  // A grey that shows on the map and on either ground.
  painter.setPen(QPen(QColor(104, 109, 118), 1.2));
  painter.setBrush(Qt::NoBrush);
  const auto radius = static_cast<float>(map.headRadius);
  const double pixels = radius * square.width() / 2;
  painter.drawEllipse(square.center(), pixels, pixels);
  painter.drawPolyline(
      QPolygonF({pixelOnScalp(square, {-0.1F, radius - 0.005F}), pixelOnScalp(square, {0, radius + 0.08F}),
                 pixelOnScalp(square, {0.1F, radius - 0.005F})}));
  for (const int side : {-1, 1}) {
    QRectF ear(0, 0, 0.16 * pixels, 0.32 * pixels);
    ear.moveCenter(square.center() + QPointF(side * 0.99 * pixels, 0));
    painter.drawArc(ear, 16 * 90 * -side, 16 * 180);
  }
  painter.restore();
}

void drawSensorNames(QPainter& painter, const QRectF& square, const SensorMap& map,
                     const Eigen::MatrixXf& nodes) {
  struct Name {
    float share;
    QString text;
    QRectF box;
  };
  painter.save();
  QFont font = painter.font();
  font.setPixelSize(std::clamp(static_cast<int>(square.width() / 32), 8, 14));
  painter.setFont(font);
  const QFontMetricsF metrics(font);
  std::vector<Name> names;
  for (Index sensor = 0; sensor < map.positions.cols(); ++sensor) {
    if (map.bad[sensor]) continue;
    const QString text = qs(map.type == ChannelType::Eeg ? shortLabel(map.names[sensor]) : map.names[sensor]);
    QRectF box(0, 0, metrics.horizontalAdvance(text) + 2, font.pixelSize() + 1);
    const Eigen::Vector2f position = map.positions.col(sensor);
    // At the rim a name goes inwards, to stay on the map.
    const bool atRim = position.norm() > 0.8F;
    const double beside = atRim ? -position.x() * (box.width() / 2 - 2) : 0;
    box.moveCenter(pixelOnScalp(square, position) +
                   QPointF(beside, (atRim && position.y() > 0.2F ? 1 : -1) * (box.height() / 2 + 1.5)));
    names.push_back({shareAtSensor(map, nodes, sensor), text, box});
  }
  std::ranges::stable_sort(names, std::greater(), [](const Name& name) { return std::abs(name.share); });
  std::vector<const Name*> placed;
  for (const Name& name : names) {
    if (std::ranges::none_of(placed, [&](const Name* other) { return other->box.intersects(name.box); }))
      placed.push_back(&name);
  }
  const bool crowded = 10 * placed.size() < 9 * names.size();
  // A flat field has no extremes worth a name.
  if (crowded && std::abs(names.front().share) < 0.05F) return painter.restore();
  if (crowded) {
    const auto extremes = std::ranges::minmax_element(names, {}, &Name::share);
    placed = {&*extremes.max};
    if (!map.magnitude && !extremes.min->box.intersects(extremes.max->box)) placed.push_back(&*extremes.min);
  }
  for (const Name* name : placed) {
    if (crowded) painter.fillRect(name->box, QColor(255, 255, 255, 215));
    painter.setPen(!crowded && std::abs(name->share) > 0.72F ? QColor(Qt::white) : QColor(20, 22, 26));
    drawLabel(painter, name->box.center(), Qt::AlignCenter, name->text);
  }
  painter.restore();
}

}  // namespace sourcescope::ui
