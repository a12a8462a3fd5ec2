#include "ui/views/chart_view.h"

#include <QPainter>
#include <algorithm>
#include <cmath>
#include "ui/common/format.h"
#include "ui/common/look.h"

namespace sourcescope::ui {

ChartAxis ChartAxis::ofTime(Interval span, const TimeFormat& format) {
  ChartAxis axis{1e3 * span.from, 1e3 * span.to, format.continuous ? "Time" : "Time (ms)"};
  if (!format.continuous) return axis;
  axis.textOf = [clock = format.clock](double value, double step) {
    return timeText(value / 1e3, clock, step >= 1000 ? 0 : step >= 100 ? 1 : step >= 10 ? 2 : 3);
  };
  return axis;
}

QString ChartAxis::text(double value, double step) const {
  return textOf ? textOf(value, step) : shortNumber(value);
}

double ChartAxis::shareOf(double value) const {
  if (logarithmic) return std::log(std::max(value, 1e-3 * low) / low) / std::log(high / low);
  return (voltage && look().negativeUp ? high - value : value - low) / (high - low);
}

double ChartAxis::valueAt(double share) const {
  if (voltage && look().negativeUp) share = 1 - share;
  return logarithmic ? low * std::pow(high / low, share) : std::lerp(low, high, share);
}

std::vector<double> ChartAxis::ticks(int wanted) const {
  const bool decades =
      logarithmic && high >= 20 * low && std::floor(std::log10(high)) > std::ceil(std::log10(low));
  if (logarithmic && !decades && high >= 10 * low) {
    // Even steps would crowd at the top, and leave most of the axis without a number.
    std::vector<double> values;
    for (auto power = std::lround(std::floor(std::log10(low))); std::pow(10, power) <= high; ++power) {
      for (const double factor : {1, 3}) {
        if (const double value = factor * std::pow(10, power); value >= low && value <= high)
          values.push_back(value);
      }
    }
    return values;
  }
  const double from = decades ? std::log10(low) : low;
  const double to = decades ? std::log10(high) : high;
  const double rough = (to - from) / wanted;
  const double power = std::pow(10, std::floor(std::log10(rough)));
  double step = 10 * power;
  for (const double factor : {5.0, 2.0, 1.0}) step = rough <= 1.3 * factor * power ? factor * power : step;
  if (decades) step = std::ceil(rough);
  if (whole) step = std::max(step, 1.0);
  std::vector<double> values;
  for (auto i = std::llround(std::ceil(from / step - 1e-9)); static_cast<double>(i) <= to / step + 1e-9;
       ++i) {
    const double value = static_cast<double>(i) * step;
    values.push_back(decades ? std::pow(10, value) : value);
  }
  // A single value gives no scale.
  constexpr int kMostWanted = 6;
  return values.size() < 2 && wanted < kMostWanted ? ticks(wanted + 1) : values;
}

ChartView::ChartView(int oversampling, QWidget* parent) : Canvas(Qt::white, oversampling, parent) {
  setMinimumSize(150, 100);
}

QRectF ChartView::plotArea() const {
  return QRectF(rect()).adjusted(std::max(46, rowLabelRoom_), 19, -12, -31);
}

QPointF ChartView::toPixel(double x, double y) const {
  const QRectF area = plotArea();
  return {area.left() + x_.shareOf(x) * area.width(), area.bottom() - y_.shareOf(y) * area.height()};
}

double ChartView::xAt(double pixel) const {
  return x_.valueAt(std::clamp((pixel - plotArea().left()) / plotArea().width(), 0.0, 1.0));
}

double ChartView::yAt(double pixel) const {
  return y_.valueAt(std::clamp((plotArea().bottom() - pixel) / plotArea().height(), 0.0, 1.0));
}

QString ChartView::withUnit(const ChartAxis& axis, double value) {
  static const QRegularExpression bracketed(R"(\(([^()]*)\)[^()]*$)");
  const QString unit = bracketed.match(axis.title).captured(1);
  return axis.textOf      ? axis.text(value)
         : unit.isEmpty() ? axis.title + " " + axis.text(value)
                          : axis.text(value) + " " + unit;
}

QString ChartView::valuesAt(QPointF pixel) const {
  return isOnPlot(pixel) ? withUnit(x_, xAt(pixel.x())) + ": " + withUnit(y_, yAt(pixel.y())) : QString();
}

void ChartView::setAxes(ChartAxis x, ChartAxis y) {
  x_ = std::move(x);
  y_ = std::move(y);
  for (ChartAxis* axis : {&x_, &y_}) {
    if (axis->logarithmic) axis->low = std::max(axis->low, 1e-30);
    if (!(axis->high - axis->low > 1e-9 * std::abs(axis->high)))
      axis->high = axis->logarithmic ? 2 * axis->low : axis->low + 1;
  }
  message_.clear();
  invalidate();
}

void ChartView::setMessage(const QString& message) {
  message_ = message;
  invalidate();
}

std::vector<QPointF> ChartView::trace(const Eigen::Ref<const Eigen::VectorXf>& values, double from,
                                      double to) const {
  const Index count = values.size();
  const auto pointAt = [&](Index i) {
    return toPixel(
        std::lerp(from, to, static_cast<double>(i) / static_cast<double>(std::max<Index>(count - 1, 1))),
        values[i]);
  };
  const Index step = std::max<Index>(1, count / std::max<Index>(1, std::lround(plotArea().width())));
  std::vector<QPointF> points;
  for (Index first = 0; first < count; first += step) {
    const auto column = values.segment(first, std::min(step, count - first));
    Index lowest = 0;
    Index highest = 0;
    column.minCoeff(&lowest);
    column.maxCoeff(&highest);
    points.push_back(pointAt(first + std::min(lowest, highest)));
    if (lowest != highest) points.push_back(pointAt(first + std::max(lowest, highest)));
  }
  return points;
}

void ChartView::drawVertical(QPainter& painter, double x, const QColor& colour) const {
  painter.setPen(QPen(adapted(colour), 1.5));
  painter.drawLine(toPixel(x, y_.low), toPixel(x, y_.high));
}

void ChartView::draw(Sketch& sketch) {
  if (!message_.isEmpty()) return;
  std::vector<QPointF> grid;
  for (const double x : xTicks()) grid.insert(grid.end(), {toPixel(x, y_.low), toPixel(x, y_.high)});
  for (const double y : yTicks()) grid.insert(grid.end(), {toPixel(x_.low, y), toPixel(x_.high, y)});
  sketch.segments(grid, QColor(228, 231, 235), 1);
  const QRectF area = plotArea();
  sketch.polyline(std::array{area.topLeft(), area.bottomLeft(), area.bottomRight()}, QColor(140, 145, 152),
                  1);
  sketch.clip(area.adjusted(-3, -3, 3, 3));
  drawData(sketch);
}

void ChartView::annotate(QPainter& painter) {
  if (!message_.isEmpty()) {
    painter.drawText(rect().adjusted(8, 8, -8, -8), Qt::AlignCenter | Qt::TextWordWrap, message_);
    return;
  }
  const std::vector<double> ticks = xTicks();
  for (const double x : ticks) {
    const QString text = x_.text(x, ticks.size() > 1 ? ticks[1] - ticks[0] : 0);
    const double last = width() - 1 - fontMetrics().horizontalAdvance(text) / 2.0;
    drawLabel(painter, {std::min(toPixel(x, y_.low).x(), last), plotArea().bottom() + 2}, Qt::AlignHCenter,
              text);
  }
  for (const double y : yTicks()) {
    drawLabel(painter, toPixel(x_.low, y) - QPointF(4, 0), Qt::AlignRight | Qt::AlignVCenter, shortNumber(y));
  }
  drawLabel(painter, {plotArea().center().x(), height() - 2.0}, Qt::AlignHCenter | Qt::AlignBottom, x_.title);
  drawLabel(painter, {4, 1}, Qt::AlignLeft,
            y_.title + (y_.voltage && look().negativeUp ? ", negative up" : ""));
  double right = width() - 6;
  std::for_each(legend_.rbegin(), legend_.rend(), [&](const auto& entry) {
    painter.setPen(adapted(entry.second));
    drawLabel(painter, {right, 1}, Qt::AlignRight, entry.first);
    right -= fontMetrics().horizontalAdvance(entry.first) + 8;
  });
  annotateData(painter);
}

}  // namespace sourcescope::ui
