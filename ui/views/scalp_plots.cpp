#include "ui/views/scalp_plots.h"

#include <QMouseEvent>
#include <QPainter>

#include "core/numeric/statistics.h"
#include "ui/common/format.h"
#include "ui/common/look.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

ScalpPlots::ScalpPlots(QWidget* parent) : Canvas(Qt::white, 2, parent) {
  setObjectName("scalpPlots");
  setAccessibleName("Averages on the scalp");
}

void ScalpPlots::setPlots(std::vector<Plot> plots, const QString& times, double zero, const QString& unit) {
  plots_ = std::move(plots);
  zero_ = zero;
  unit_ = unit;
  chosen_.reset();
  Eigen::VectorXd gaps = Eigen::VectorXd::Ones(std::ssize(plots_));
  Eigen::VectorXd sizes = Eigen::VectorXd::Zero(gaps.size());
  for (Index i = 0; i < gaps.size(); ++i) {
    for (ChartLine& line : plots_[i].lines) {
      line.values = line.values.array().isFinite().select(line.values, 0);
      sizes[i] = std::max<double>(sizes[i], line.values.cwiseAbs().maxCoeff());
    }
    for (const Plot& other : plots_) {
      if (&other != &plots_[i])
        gaps[i] = std::min<double>(gaps[i], (other.position - plots_[i].position).norm());
    }
  }
  if (!plots_.empty()) {
    spacing_ = std::clamp(median(gaps), 0.09, 0.4);
    top_ = std::max(1e-20F, static_cast<float>(quantile(sizes, 0.9)));
  }
  caption_ = QString("%1, ±%2 %3").arg(times, shortNumber(top_), unit);
  invalidate();
}

void ScalpPlots::setChosen(std::optional<size_t> plot) {
  if (std::exchange(chosen_, plot) != plot) update();
}

QRectF ScalpPlots::areaOf(size_t plot) const {
  const QSizeF half = QSizeF(width(), height() - 16) / (2 + spacing_);
  const Eigen::Vector2f& position = plots_[plot].position;
  QRectF area(0, 0, 0.88 * spacing_ * half.width(), 0.8 * spacing_ * half.height());
  area.moveCenter(
      {width() / 2.0 + half.width() * position.x(), height() / 2.0 + 8 - half.height() * position.y()});
  return area;
}

QString ScalpPlots::valuesAt(QPointF pixel) const {
  for (size_t i = 0; i < plots_.size(); ++i) {
    const QRectF area = areaOf(i);
    if (!area.contains(pixel)) continue;
    QStringList values;
    for (const ChartLine& line : plots_[i].lines)
      values << shortNumber(line.values[std::lround((pixel.x() - area.left()) / area.width() *
                                                    static_cast<double>(line.values.size() - 1))]);
    return plots_[i].name + ": " + values.join(", ") + " " + unit_;
  }
  return {};
}

void ScalpPlots::draw(Sketch& sketch) {
  for (size_t i = 0; i < plots_.size(); ++i) {
    const QRectF area = areaOf(i);
    const double zero = area.left() + std::clamp(zero_, 0.0, 1.0) * area.width();
    sketch.segments(
        std::array{QPointF(area.left(), area.center().y()), QPointF(area.right(), area.center().y()),
                   QPointF(zero, area.top()), QPointF(zero, area.bottom())},
        QColor(205, 209, 214));
    for (const ChartLine& line : plots_[i].lines) {
      const Index last = line.values.size() - 1;
      const Index step = 1 + last / std::max<Index>(1, std::lround(2 * area.width()));
      const auto pointAt = [&](Index sample, float offset) {
        return QPointF(
            area.left() +
                area.width() * static_cast<double>(sample) / static_cast<double>(std::max<Index>(last, 1)),
            area.center().y() - (voltage_ && look().negativeUp ? -1 : 1) * area.height() / 2 *
                                    std::clamp((line.values[sample] + offset) / top_, -1.5F, 1.5F));
      };
      std::vector<QPointF> points;
      std::vector<QPointF> shade;
      for (Index sample = 0; sample <= last; sample += step) {
        points.push_back(pointAt(sample, 0));
        if (line.spread.size() > 0 && std::isfinite(line.spread[sample]))
          shade.insert(shade.end(),
                       {pointAt(sample, -line.spread[sample]), pointAt(sample, line.spread[sample])});
      }
      if (!shade.empty()) sketch.segments(shade, translucent(line.colour, 50));
      sketch.polyline(points, line.colour, 1);
    }
  }
}

void ScalpPlots::annotate(QPainter& painter) {
  if (plots_.empty()) return;
  drawLabel(painter, {4, 1}, Qt::AlignLeft,
            caption_ + (voltage_ && look().negativeUp ? ", negative up" : ""));
  drawLabel(painter, {4, height() - 2.0}, Qt::AlignBottom, "L");
  drawLabel(painter, {width() - 4.0, height() - 2.0}, Qt::AlignBottom | Qt::AlignRight, "R");
  QFont small = painter.font();
  small.setPixelSize(9);
  painter.setFont(small);
  for (size_t i = 0; i < plots_.size() && areaOf(0).width() > 30; ++i)
    drawLabel(painter, areaOf(i).topLeft() - QPointF(0, 6), Qt::AlignLeft, plots_[i].name);
  if (!chosen_) return;
  painter.setPen(QPen(palette().color(QPalette::Highlight), 1.5));
  painter.drawRect(areaOf(*chosen_).adjusted(-2, -6, 2, 2));
}

void ScalpPlots::mousePressEvent(QMouseEvent* event) {
  if (plots_.empty() || event->button() != Qt::LeftButton) return;
  const auto distance = [&](size_t plot) {
    return QLineF(areaOf(plot).center(), event->position()).length();
  };
  size_t nearest = 0;
  for (size_t i = 1; i < plots_.size(); ++i) nearest = distance(i) < distance(nearest) ? i : nearest;
  emit plotPicked(nearest);
}

}  // namespace sourcescope::ui
