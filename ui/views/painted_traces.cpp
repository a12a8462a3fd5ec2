#include "ui/views/painted_traces.h"

#include <QMouseEvent>
#include <QPaintEngine>
#include <QPainter>

#include "core/data/layout/electrode_names.h"
#include "core/numeric/statistics.h"
#include "ui/common/format.h"
#include "ui/common/look.h"
#include "ui/common/widgets.h"
#include "ui/views/chart_view.h"
#include "ui/views/colours.h"
#include "ui/views/scalp_disc.h"
#include "ui/views/sketch.h"

namespace sourcescope::ui {
namespace {

QColor ink() {
  return adapted(QColor(30, 32, 36));
}

// 1, 2 or 5 times a power of ten, and no more than `value`.
double roundBelow(double value) {
  const double decade = std::pow(10, std::floor(std::log10(value)));
  return decade * (value >= 5 * decade ? 5 : value >= 2 * decade ? 2 : 1);
}

void paintTimeAxis(QPainter& painter, const QRectF& area, const ChartAxis& axis, const TraceStyle& style) {
  for (const double time : axis.ticks(std::max(2, static_cast<int>(area.width() / 75)))) {
    const double x = area.left() + area.width() * axis.shareOf(time);
    painter.setPen(QPen(adapted(QColor(215, 219, 224)), 0.7));
    painter.drawLine(QLineF(x, area.top(), x, area.bottom()));
    painter.setPen(ink());
    if (x < area.right() - 18)
      drawLabel(painter, {x, area.bottom() + 1}, Qt::AlignHCenter,
                style.timeOf ? style.timeOf(time) : milliseconds(time, time));
  }
  if (!style.marked) return;
  const auto xOf = [&](double time) {
    return area.left() + area.width() * std::clamp(axis.shareOf(time), 0.0, 1.0);
  };
  const QRectF band(xOf(style.marked->from), area.top(), xOf(style.marked->to) - xOf(style.marked->from),
                    area.height());
  painter.fillRect(band, translucent(style.markColour, 30));
  painter.fillRect(QRectF(band.left() - 0.6, band.top(), 1.2, band.height()), style.markColour);
}

// Qt takes many times as long for a pen that is wider than a pixel, so a fine screen gets two thin lines.
void strokeTrace(QPainter& painter, const QPolygonF& line, const QColor& colour) {
  const bool onPaper = painter.paintEngine()->type() == QPaintEngine::Pdf;
  painter.setPen(QPen(colour, onPaper ? 0.6 : 0));
  painter.drawPolyline(line);
  if (!onPaper && painter.deviceTransform().m11() > 1.4) painter.drawPolyline(line.translated(0.35, 0.35));
}

// Where there are more samples than can be seen, each run keeps its extremes, so that no spike is lost.
QPolygonF polylineOf(const Eigen::RowVectorXf& values, const QRectF& area, double level, double gain) {
  const Index run = std::max<Index>(1, values.size() / std::lround(3 * area.width()));
  const double step = area.width() / static_cast<double>(std::max<Index>(values.size() - 1, 1));
  QPolygonF line;
  for (Index first = 0; first < values.size(); first += run) {
    Index low = 0;
    Index high = 0;
    values.segment(first, std::min(run, values.size() - first)).minCoeff(&low);
    values.segment(first, std::min(run, values.size() - first)).maxCoeff(&high);
    for (const Index i : std::set{first + low, first + high})
      line << QPointF(area.left() + step * static_cast<double>(i), level - gain * values[i]);
  }
  return line;
}

}  // namespace

void paintTraces(QPainter& painter, const QRectF& room, const NamedTraces& traces, const TraceStyle& style) {
  if (traces.values.size() == 0) return;
  painter.save();
  const QFontMetricsF metrics(painter.fontMetrics());
  double left = 16;
  for (const std::string& name : traces.names)
    left = std::clamp(metrics.horizontalAdvance(qs(name)) + 8, left, 110.0);
  const QRectF area = room.adjusted(left, metrics.height() + 3, -4, -metrics.height() - 2);
  if (area.width() < 10 || area.height() < 10) return painter.restore();
  paintTimeAxis(painter, area, {traces.axis.start, traces.axis.end()}, style);
  const bool stacked = !traces.names.empty();
  const bool isPage = traces.axis.end() - traces.axis.start > 2.5;
  const double places = stacked
                            ? static_cast<double>(traces.values.rows()) +
                                  0.5 * static_cast<double>(std::ranges::count(traces.startsGroup, true)) +
                                  (isPage ? 1.5 : 3)
                            : 1;
  const double spacing = area.height() / places;
  // A long page is scaled by its usual waves, and an average by its largest.
  const Eigen::VectorXd sizes = traces.values.cwiseAbs().rowwise().maxCoeff().cast<double>();

  const double largest = isPage ? quantile(sizes, 0.6) : sizes.maxCoeff();
  const double gain = (!stacked ? 0.48 : isPage ? 1.4 : 2.2) * spacing / (largest > 0 ? largest : 1);
  const bool flipped = traces.type == ChannelType::Eeg && style.negativeUp;

  double level = area.top() + (stacked ? (isPage ? 0.25 : 1.2) * spacing : -spacing / 2);
  painter.setRenderHint(QPainter::Antialiasing);
  for (Index row = 0; row < traces.values.rows(); ++row) {
    if (stacked || row == 0) level += stacked && traces.startsGroup[row] ? 1.5 * spacing : spacing;
    painter.setClipRect(room);
    painter.setPen(ink());
    if (stacked)
      drawLabel(painter, {area.left() - 4, level}, Qt::AlignRight | Qt::AlignVCenter, qs(traces.names[row]));
    painter.setClipRect(area.adjusted(0, -8, 0, 4));
    strokeTrace(painter, polylineOf(traces.values.row(row), area, level, flipped ? -gain : gain),
                stacked ? ink() : adapted(translucent(style.markColour, 110)));
  }
  painter.setPen(QPen(ink(), 1.6));
  if (!stacked)
    painter.drawPolyline(polylineOf(traces.values.colwise().mean(), area, level, flipped ? -gain : gain));
  painter.setClipRect(room);
  const ShownUnit unit = sensorUnit(traces.type);
  const double amount = roundBelow(std::min(30.0, area.height() / 3) / gain * unit.factor);
  const QString scale = QString("%1 %2%3").arg(shortNumber(amount), unit.name,
                                               traces.type != ChannelType::Eeg ? ""
                                               : flipped                       ? ", negative up"
                                                                               : ", positive up");
  painter.fillRect(QRectF(room.right() - 4, room.top() + 2, 1.6, amount / unit.factor * gain), ink());
  drawLabel(painter, {room.right() - 8, room.top()}, Qt::AlignRight, scale);
  drawLabel(
      painter, room.topLeft() + QPointF(2, 0), Qt::AlignLeft,
      metrics.elidedText(style.title, Qt::ElideRight, room.width() - metrics.horizontalAdvance(scale) - 20));
  painter.restore();
}

void paintField(QPainter& painter, const QRectF& room, const NamedField& field, const QString& title) {
  painter.save();
  painter.setPen(ink());
  drawLabel(painter, room.topLeft() + QPointF(2, 0), Qt::AlignLeft,
            field.map ? title : "A map needs positions all round the head.");
  const double side = std::min(room.width() - 56, room.height() - 20);
  if (!field.map || side < 20) return painter.restore();
  const SensorMap& map = *field.map;
  const QRectF area(room.left() + (room.width() - 56 - side) / 2 + 2, room.top() + 18, side, side);
  Eigen::MatrixXf nodes = map.interpolate(field.values);
  const float largest = std::max(largestWithinSensors(map, nodes), std::numeric_limits<float>::min());
  nodes /= largest;
  // Paper is finer than a screen.
  const double scale =
      painter.paintEngine()->type() == QPaintEngine::Pdf ? 3 : painter.device()->devicePixelRatioF();
  const ScalpDisc disc(map, nodes, scale * side, std::max(1.0, 0.7 * scale));
  painter.setRenderHints(QPainter::Antialiasing | QPainter::SmoothPixmapTransform);
  Sketch(painter, scale).raster(area, [&](float x, float y) { return disc.colourAt(x, y); });
  drawScalpOutline(painter, area, map);
  for (Index sensor = 0; sensor < map.positions.cols(); ++sensor) {
    if (!map.bad[sensor])
      painter.fillRect(
          QRectF(pixelOnScalp(area, map.positions.col(sensor)) - QPointF(0.7, 0.7), QSizeF(1.4, 1.4)),
          QColor(0, 0, 0, 160));
  }
  drawSensorNames(painter, area, map, nodes);
  const QRectF bar(area.right() + 10, area.top() + 16, 8, side - 24);
  QImage colours(1, 64, QImage::Format_RGB32);
  for (int y = 0; y < 64; ++y)
    colours.setPixel(0, y, signedColour(1 - static_cast<float>(y) / (map.magnitude ? 63.0F : 31.5F)));
  painter.drawImage(bar, colours);
  const ShownUnit unit = sensorUnit(map.type);
  drawLabel(painter, bar.topLeft() - QPointF(0, 6), Qt::AlignBottom, unit.name);
  drawLabel(painter, bar.topRight() + QPointF(3, 0), Qt::AlignVCenter, shortNumber(largest * unit.factor));
  drawLabel(painter, bar.bottomRight() + QPointF(3, 0), Qt::AlignVCenter,
            shortNumber(map.magnitude ? 0 : -largest * unit.factor));
  painter.restore();
}

PaintedView::PaintedView(const QString& name, const QString& accessibleName, Paint paint)
    : paint_(std::move(paint)) {
  setObjectName(name);
  setAccessibleName(accessibleName);
  setMinimumSize(60, 40);
  setFocusPolicy(Qt::TabFocus);
  markAsView(*this);
  followLook(this, [this] { update(); });
  setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Expanding);
  QFont small = font();
  small.setPixelSize(11);
  setFont(small);
}

void PaintedView::paintEvent(QPaintEvent* /*event*/) {
  QPainter painter(this);
  const ReversedDrawing drawing(look().dark ? Reversal::ToDark : Reversal::None);
  painter.fillRect(rect(), adapted(Qt::white));
  painter.setPen(ink());
  paint_(painter, rect());
  if (hasFocus() && window()->testAttribute(Qt::WA_KeyboardFocusChange)) {
    painter.setPen(QPen(palette().color(QPalette::Highlight), 2));
    painter.drawRect(rect().adjusted(1, 1, -1, -1));
  }
}

void PaintedView::mousePressEvent(QMouseEvent* event) {
  emit clicked({event->position().x() / width(), event->position().y() / height()});
}

}  // namespace sourcescope::ui
