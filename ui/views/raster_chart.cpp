#include "ui/views/raster_chart.h"

#include <QMouseEvent>
#include <QPainter>

#include "core/numeric/statistics.h"
#include "ui/common/format.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

RasterChart::RasterChart(QWidget* parent) : ChartView(1, parent) {}

void RasterChart::setValues(const ChartAxis& x, const ChartAxis& y, Eigen::MatrixXf values,
                            const QString& unit, bool smooth) {
  values_ = std::move(values);
  values_ = values_.array().isFinite().select(values_, 0);
  unit_ = unit;
  smooth_ = smooth;
  // One artifact must not pale everything else.
  const Eigen::VectorXf sizes = values_.cwiseAbs().reshaped();
  top_ = std::max(1e-20F,
                  static_cast<float>(quantile(
                      sizes(Eigen::seq(0, Eigen::last, 1 + sizes.size() / 50000)).cast<double>(), 0.99)));
  setAxes(x, y);
}

QString RasterChart::valuesAt(QPointF pixel) const {
  if (!isOnPlot(pixel) || values_.size() == 0) return {};
  const auto cellOf = [](double share, Index count) {
    return std::min(count - 1, static_cast<Index>(share * static_cast<double>(count)));
  };
  const double y = yAt(pixel.y());
  return QString("%1, %2: %3 %4")
      .arg(withUnit(xAxis(), xAt(pixel.x())), withUnit(yAxis(), smooth_ ? y : std::round(y)),
           shortNumber(values_(cellOf(yAxis().shareOf(y), values_.rows()),
                               cellOf(xAxis().shareOf(xAt(pixel.x())), values_.cols()))),
           unit_);
}

void RasterChart::setMarkedBox(std::optional<QRectF> box) {
  if (std::exchange(marked_, box) != box) update();
}

void RasterChart::drawData(Sketch& sketch) {
  // Where a pixel covers several samples, it shows their mean.
  const Index columns = std::clamp<Index>(std::lround(plotArea().width()), 1, values_.cols());
  Eigen::MatrixXf nodes(values_.rows(), columns);
  for (Index i = 0; i < columns; ++i) {
    const Index first = i * values_.cols() / columns;
    nodes.col(i) = values_.middleCols(first, (i + 1) * values_.cols() / columns - first).rowwise().mean();
  }
  const auto rows = static_cast<float>(nodes.rows());
  sketch.raster(plotArea(), [&](float x, float y) {
    return signedColour(sampleNodes(nodes, smooth_ ? y * (rows - 1) : std::floor(y * rows),
                                    x * static_cast<float>(columns - 1)) /
                        top_);
  });
  sketch.clip({});
  sketch.raster(barArea(), [](float x, float) { return signedColour(2 * x - 1); });
}

void RasterChart::annotateData(QPainter& painter) {
  drawLabel(painter, {barArea().left() - 3, 1}, Qt::AlignRight, shortNumber(-top_));
  drawLabel(painter, {barArea().right() + 3, 1}, Qt::AlignLeft, shortNumber(top_) + " " + unit_);
  if (!marked_) return;
  painter.setPen(QPen(Qt::black, 1.5));
  painter.drawRect(
      QRectF(toPixel(marked_->left(), marked_->bottom()), toPixel(marked_->right(), marked_->top()))
          .intersected(plotArea()));
}

void RasterChart::mousePressEvent(QMouseEvent* event) {
  pressedAt_ = event->position();
  if (event->button() != Qt::LeftButton || !plotArea().contains(pressedAt_) || values_.size() == 0) return;
  const double share = yAxis().shareOf(yAt(pressedAt_.y()));
  emit rowPicked(
      std::min(values_.rows() - 1, static_cast<Index>(share * static_cast<double>(values_.rows()))));
}

void RasterChart::mouseMoveEvent(QMouseEvent* event) {
  const QPointF at = event->position();
  if (event->buttons() != Qt::LeftButton || (at - pressedAt_).manhattanLength() <= 4 || values_.size() == 0)
    return;
  emit boxChosen(QRectF(QPointF(xAt(pressedAt_.x()), yAt(pressedAt_.y())), QPointF(xAt(at.x()), yAt(at.y())))
                     .normalized());
}

}  // namespace sourcescope::ui
