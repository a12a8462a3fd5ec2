#include "ui/views/line_chart.h"

#include <QMouseEvent>
#include <QPainter>

#include "ui/views/colours.h"

namespace sourcescope::ui {

LineChart::LineChart(QWidget* parent) : ChartView(2, parent) {}

void LineChart::setLines(const ChartAxis& x, std::vector<ChartLine> lines, const QString& yTitle,
                         bool logarithmic) {
  lines_ = std::move(lines);
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  std::vector<std::pair<QString, QColor>> legend;
  for (ChartLine& line : lines_) {
    line.values = line.values.array().isFinite().select(line.values, 0);
    if (!line.spread.allFinite()) line.spread.resize(0);
    const Eigen::VectorXf reach =
        line.spread.size() > 0 ? line.spread : Eigen::VectorXf::Zero(line.values.size());
    low = std::min<double>(low, (line.values - reach).minCoeff());
    high = std::max<double>(high, (line.values + reach).maxCoeff());
    if (!line.title.isEmpty()) legend.emplace_back(line.title, line.colour);
  }
  if (lines_.empty()) return setMessage(" ");
  setLegend(std::move(legend));
  if (logarithmic) return setAxes(x, {std::max(low, 1e-6 * high) / 1.5, 1.5 * high, yTitle, true});
  setAxes(x, {low - 0.04 * (high - low), high + 0.04 * (high - low), yTitle, false, voltage_});
}

QString LineChart::valuesAt(QPointF pixel) const {
  if (!isOnPlot(pixel) || lines_.empty()) return {};
  const double share = xAxis().shareOf(xAt(pixel.x()));
  const auto valueOf = [share](const ChartLine& line) {
    return line.values[std::lround(share * static_cast<double>(line.values.size() - 1))];
  };
  const ChartLine& nearest = *std::ranges::min_element(
      lines_, {}, [&](const ChartLine& line) { return std::abs(toPixel(0, valueOf(line)).y() - pixel.y()); });
  return (nearest.title.isEmpty() ? "" : nearest.title + ", ") + withUnit(xAxis(), xAt(pixel.x())) + ": " +
         withUnit(yAxis(), valueOf(nearest));
}

void LineChart::setMarkedRange(std::optional<std::pair<double, double>> range) {
  if (std::exchange(marked_, range) != range) update();
}

void LineChart::drawData(Sketch& sketch) {
  const double pixel = 1 / sketch.scale();
  for (const ChartLine& line : lines_) {
    if (line.spread.size() == 0) continue;
    const Eigen::MatrixXf top = line.values + line.spread;
    const Eigen::MatrixXf bottom = line.values - line.spread;
    std::vector<QPointF> shade;
    for (int column = 0; column * pixel < plotArea().width(); ++column) {
      const double share = (column + 0.5) * pixel / plotArea().width();
      const auto at = static_cast<float>(share * static_cast<double>(top.rows() - 1));
      for (const Eigen::MatrixXf* edge : {&top, &bottom})
        shade.push_back(toPixel(xAxis().valueAt(share), sampleNodes(*edge, at, 0)));
    }
    sketch.segments(shade, translucent(line.colour, 55));
  }
  for (const ChartLine& line : lines_)
    sketch.polyline(trace(line.values, xAxis().low, xAxis().high), line.colour,
                    line.colour.alpha() < 255 ? 0 : 1.3);
}

void LineChart::annotateData(QPainter& painter) {
  if (!marked_) return;
  const QRectF area(toPixel(marked_->first, yAxis().high), toPixel(marked_->second, yAxis().low));
  painter.fillRect(area.normalized().intersected(plotArea()), translucent(kSeriesColours[4], 60));
}

void LineChart::mousePressEvent(QMouseEvent* event) {
  pressedAt_ = event->position().x();
  if (event->button() != Qt::LeftButton || !plotArea().contains(event->position())) return;
  std::optional<size_t> nearest;
  double reach = 6;
  for (size_t i = 0; i < lines_.size(); ++i) {
    const Eigen::VectorXf& values = lines_[i].values;
    const Index sample =
        std::lround(xAxis().shareOf(xAt(pressedAt_)) * static_cast<double>(values.size() - 1));
    const double distance = std::abs(toPixel(0, values[sample]).y() - event->position().y());
    if (distance >= reach) continue;
    reach = distance;
    nearest = i;
  }
  if (nearest) emit linePicked(*nearest);
}

void LineChart::mouseMoveEvent(QMouseEvent* event) {
  const double x = event->position().x();
  if (event->buttons() == Qt::LeftButton && std::abs(x - pressedAt_) > 3)
    emit rangeChosen(xAt(std::min(x, pressedAt_)), xAt(std::max(x, pressedAt_)));
}

}  // namespace sourcescope::ui
