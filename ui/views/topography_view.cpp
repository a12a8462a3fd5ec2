#include "ui/views/topography_view.h"

#include <QMouseEvent>
#include <QPainter>
#include <QPainterPath>
#include "ui/common/format.h"
#include "ui/views/colours.h"
#include "ui/views/scalp_disc.h"

namespace sourcescope::ui {

TopographyView::TopographyView(QWidget* parent) : Canvas(Qt::white, 1, parent) {
  setObjectName("topography");
  setAccessibleName("Topography");
}

void TopographyView::setFields(std::shared_ptr<const SensorMap> map, const std::vector<Field>& fields,
                               float leastTop) {
  std::vector<Eigen::MatrixXf> nodes;
  float largest = leastTop;
  titles_.clear();
  values_.clear();
  for (const Field& field : fields) {
    titles_.push_back(field.title);
    values_.push_back(field.values);
    nodes.push_back(map->interpolate(field.values));
    if (field.limit > 0) nodes.back() = nodes.back().cwiseMax(-field.limit).cwiseMin(field.limit);

    largest = std::max(largest, largestWithinSensors(*map, nodes.back()));
  }
  for (Eigen::MatrixXf& field : nodes) field /= largest > 0 ? largest : 1;
  largest_ = largest;
  update();
  if (map == map_ && nodes == nodes_) return;
  map_ = std::move(map);
  nodes_ = std::move(nodes);
  invalidate();
}

void TopographyView::setUnit(std::optional<ShownUnit> unit) {
  unit_ = std::move(unit);
  update();
}

void TopographyView::setMarkedRows(std::set<Index> rows) {
  marked_ = std::move(rows);
  update();
}

// Beside the last map, however much room there is.
QRectF TopographyView::barArea() const {
  const QRectF last = areaOf(std::max<size_t>(nodes_.size(), 1) - 1);
  return {last.right() + 4, last.top() + 6, 9, std::max(10.0, last.height() - 16)};
}

QRectF TopographyView::areaOf(size_t field) const {
  const double room = (width() - 56.0) / std::max(1.0, static_cast<double>(nodes_.size()));
  const double side = std::max(10.0, std::floor(std::min(room, height() - 22.0)));
  return {std::round(2 + room * (static_cast<double>(field) + 0.5) - side / 2),
          std::round(8 + (height() - side) / 2), side, side};
}

QPointF TopographyView::pixelOf(size_t field, const Eigen::Vector2f& position) const {
  return pixelOnScalp(areaOf(field), position);
}

void TopographyView::draw(Sketch& sketch) {
  if (!map_) return;
  for (size_t i = 0; i < nodes_.size(); ++i) {
    const ScalpDisc disc(*map_, nodes_[i], areaOf(i).width() * sketch.scale(),
                         std::max(1.0, 0.7 * sketch.scale()));
    sketch.raster(areaOf(i), [&](float x, float y) { return disc.colourAt(x, y); });
  }
  sketch.raster(barArea(), [&](float, float y) { return signedColour(map_->magnitude ? y : 2 * y - 1); });
}

void TopographyView::annotate(QPainter& painter) {
  if (!map_) return;
  const ShownUnit unit = unit_.value_or(sensorUnit(map_->type));
  const QRectF bar = barArea();
  drawLabel(painter, bar.topLeft() - QPointF(0, 8), Qt::AlignBottom, unit.name);
  drawLabel(painter, bar.topRight() + QPointF(3, 0), Qt::AlignVCenter, shortNumber(largest_ * unit.factor));
  drawLabel(painter, bar.bottomRight() + QPointF(3, 0), Qt::AlignVCenter,
            shortNumber(map_->magnitude ? 0 : -largest_ * unit.factor));
  const QPen ink = painter.pen();
  for (size_t i = 0; i < nodes_.size(); ++i) {
    const QRectF area = areaOf(i);
    painter.setPen(ink);
    painter.setBrush(Qt::NoBrush);
    drawLabel(painter, {area.center().x(), area.top() - 2}, Qt::AlignHCenter | Qt::AlignBottom, titles_[i]);
    drawScalpOutline(painter, area, *map_);
    if (largest_ > 0) drawSensorNames(painter, area, *map_, nodes_[i]);
    for (Index sensor = 0; sensor < map_->positions.cols(); ++sensor) {
      const QPointF at = pixelOf(i, map_->positions.col(sensor));
      if (marked_.contains(map_->rows[sensor])) {
        painter.setPen(QPen(Qt::black, 1.5));
        painter.setBrush(Qt::white);
        painter.drawEllipse(at, 3.5, 3.5);
        continue;
      }
      painter.setPen(map_->bad[sensor] ? QPen(Qt::black, 2)
                                       : QPen(QColor(0, 0, 0, 150), 2, Qt::SolidLine, Qt::RoundCap));
      if (map_->bad[sensor]) {
        painter.drawLines({QLineF(at - QPointF(4, 4), at + QPointF(4, 4)),
                           QLineF(at - QPointF(4, -4), at + QPointF(4, -4))});
      } else {
        painter.drawPoint(at);
      }
    }
  }
}

std::optional<Index> TopographyView::sensorAt(QPointF pixel) const {
  std::optional<Index> nearest;
  double reach = 6;
  for (size_t field = 0; field < nodes_.size(); ++field) {
    for (Index sensor = 0; sensor < map_->positions.cols(); ++sensor) {
      const double distance = QLineF(pixel, pixelOf(field, map_->positions.col(sensor))).length();
      if (distance >= reach) continue;
      reach = distance;
      nearest = sensor;
    }
  }
  return nearest;
}

void TopographyView::mousePressEvent(QMouseEvent* event) {
  const auto sensor = sensorAt(event->position());
  if (sensor && event->button() == Qt::LeftButton) emit sensorClicked(map_->rows[*sensor]);
}

QString TopographyView::valuesAt(QPointF pixel) const {
  for (size_t field = 0; field < nodes_.size(); ++field) {
    const QRectF area = areaOf(field);
    if (!area.contains(pixel)) continue;
    const ShownUnit unit = unit_.value_or(sensorUnit(map_->type));
    const auto text = [&](double value) { return shortNumber(value * unit.factor) + " " + unit.name; };
    if (const auto sensor = sensorAt(pixel))
      return qs(map_->names[*sensor]) + ": " +
             (map_->bad[*sensor] ? "bad" : text(values_[field][map_->rows[*sensor]]));
    const QPointF node =
        (SensorMap::kSide - 1) * QPointF(pixel.x() - area.left(), area.bottom() - pixel.y()) / area.width();
    const auto at = [&](const Eigen::MatrixXf& nodes) {
      return sampleNodes(nodes, static_cast<float>(node.x()), static_cast<float>(node.y()));
    };
    if (at(map_->outside) < 0) return "≈ " + text(largest_ * at(nodes_[field]));
  }
  return {};
}

}  // namespace sourcescope::ui
