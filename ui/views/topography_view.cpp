#include "ui/views/topography_view.h"

#include <QMouseEvent>
#include <QPainter>
#include <QPainterPath>
#include <QToolTip>
#include "ui/common/format.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

TopographyView::TopographyView(QWidget* parent) : Canvas(Qt::white, 1, parent) {
  setObjectName("topography");
}

void TopographyView::setFields(std::shared_ptr<const SensorMap> map, const std::vector<Field>& fields) {
  std::vector<Eigen::MatrixXf> nodes;
  float largest = 0;
  titles_.clear();
  for (const Field& field : fields) {
    titles_.push_back(field.title);
    nodes.push_back(map->interpolate(field.values));
    if (field.limit > 0) nodes.back() = nodes.back().cwiseMax(-field.limit).cwiseMin(field.limit);

    largest = std::max(largest, (map->outside.array() < 0).select(nodes.back().cwiseAbs(), 0).maxCoeff());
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

QRectF TopographyView::barArea() const {
  return {width() - 50.0, 24, 9, std::max(10.0, height() - 40.0)};
}

QRectF TopographyView::areaOf(size_t field) const {
  const double room = (barArea().left() - 6) / static_cast<double>(nodes_.size());
  const double side = std::floor(std::min(room, height() - 22.0));
  return {std::round(3 + room * (static_cast<double>(field) + 0.5) - side / 2),
          std::round(10 + (height() - side) / 2), side, side};
}

QPointF TopographyView::pixelOf(size_t field, const Eigen::Vector2f& position) const {
  const QRectF area = areaOf(field);
  return area.center() + area.width() / 2 * QPointF(position.x(), -position.y());
}

void TopographyView::draw(Sketch& sketch) {
  if (!map_) return;
  constexpr float kLast = SensorMap::kSide - 1;
  const auto beyond = [&](float x, float y) { return sampleNodes(map_->outside, kLast * x, kLast * y); };
  constexpr std::array kLevels{-0.8, -0.6, -0.4, -0.2, 0.0, 0.2, 0.4, 0.6, 0.8};
  for (size_t i = 0; i < nodes_.size(); ++i) {
    const QRectF area = areaOf(i);
    const auto pixelsPerUnit = static_cast<float>(area.width() * sketch.scale() / 2);
    sketch.raster(area, [&](float x, float y) {
      const auto alpha = static_cast<QRgb>(255 * std::clamp(0.5F - pixelsPerUnit * beyond(x, y), 0.0F, 1.0F));
      return (signedColour(sampleNodes(nodes_[i], kLast * x, kLast * y)) & RGB_MASK) | (alpha << 24U);
    });
    if (largest_ == 0) continue;
    sketch.contours(area, nodes_[i], std::span(kLevels).subspan(map_->magnitude ? 5 : 0), QColor(0, 0, 0, 80),
                    [&](float x, float y) { return beyond(x, y) < 0; });
  }
  sketch.raster(barArea(), [&](float, float y) { return signedColour(map_->magnitude ? y : 2 * y - 1); });
}

void TopographyView::annotate(QPainter& painter) {
  if (!map_) return;
  const ShownUnit unit = unit_.value_or(sensorUnit(map_->type));
  const QRectF bar = barArea();
  drawLabel(painter, {width() - 4.0, 1}, Qt::AlignRight, unit.name);
  drawLabel(painter, bar.topRight() + QPointF(3, 0), Qt::AlignVCenter, shortNumber(largest_ * unit.factor));
  drawLabel(painter, bar.bottomRight() + QPointF(3, 0), Qt::AlignVCenter,
            shortNumber(map_->magnitude ? 0 : -largest_ * unit.factor));
  const QPen ink = painter.pen();
  const auto radius = static_cast<float>(map_->headRadius);
  for (size_t i = 0; i < nodes_.size(); ++i) {
    const QRectF area = areaOf(i);
    painter.setPen(ink);
    painter.setBrush(Qt::NoBrush);
    drawLabel(painter, {area.center().x(), area.top() - 2}, Qt::AlignHCenter | Qt::AlignBottom, titles_[i]);
    drawLabel(painter, area.bottomLeft() + QPointF(4, -4), Qt::AlignBottom, "L");
    drawLabel(painter, area.bottomRight() + QPointF(-4, -4), Qt::AlignBottom | Qt::AlignRight, "R");
    painter.drawEllipse(area.center(), radius * area.width() / 2, radius * area.width() / 2);
    painter.drawPolyline(QPolygonF({pixelOf(i, {-0.1F, radius - 0.005F}), pixelOf(i, {0, radius + 0.08F}),
                                    pixelOf(i, {0.1F, radius - 0.005F})}));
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

bool TopographyView::event(QEvent* event) {
  if (event->type() != QEvent::ToolTip) return Canvas::event(event);
  const auto* help = static_cast<QHelpEvent*>(event);
  QString text;
  if (const auto sensor = sensorAt(help->pos())) {
    text = "<b>" + qs(map_->names[*sensor]).toHtmlEscaped() + "</b> " + (map_->bad[*sensor] ? "(bad) " : "") +
           toolTip();
  }
  QToolTip::showText(help->globalPos(), text, this);
  return true;
}

}  // namespace sourcescope::ui
