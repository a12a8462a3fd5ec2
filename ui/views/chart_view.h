#pragma once

#include "ui/views/canvas.h"

namespace sourcescope::ui {

struct ChartAxis {
  double low = 0;
  double high = 1;
  QString title;  ///< With its unit.
  bool logarithmic = false;

  /// From 0 at `low` to 1 at `high`, and back.
  [[nodiscard]] double shareOf(double value) const;
  [[nodiscard]] double valueAt(double share) const;
  /// Round values, about `wanted` of them and at least two.
  [[nodiscard]] std::vector<double> ticks(int wanted) const;
};

/// A canvas with two labelled axes and a grid.
class ChartView : public Canvas {
  Q_OBJECT

 public:
  explicit ChartView(int oversampling, QWidget* parent = nullptr);

  [[nodiscard]] QRectF plotArea() const;
  [[nodiscard]] QPointF toPixel(double x, double y) const;
  [[nodiscard]] double xAt(double pixel) const;
  [[nodiscard]] double yAt(double pixel) const;

 protected:
  void setAxes(ChartAxis x, ChartAxis y);
  /// Shown in place of the axes, until they are next set.
  void setMessage(const QString& message);
  /// At the top right.
  void setLegend(std::vector<std::pair<QString, QColor>> entries) { legend_ = std::move(entries); }
  [[nodiscard]] const ChartAxis& xAxis() const { return x_; }
  [[nodiscard]] const ChartAxis& yAxis() const { return y_; }
  /// Values evenly spaced between two x values. When there are more than pixels, each column keeps its
  /// extremes, so that no spike is lost.
  [[nodiscard]] std::vector<QPointF> trace(const Eigen::Ref<const Eigen::VectorXf>& values, double from,
                                           double to) const;
  void drawVertical(QPainter& painter, double x, const QColor& colour) const;

  virtual void drawData(Sketch& sketch) = 0;
  virtual void annotateData(QPainter& /*painter*/) {}

 private:
  void draw(Sketch& sketch) final;
  void annotate(QPainter& painter) final;
  [[nodiscard]] std::vector<double> xTicks() const { return x_.ticks(std::max(2, width() / 75)); }
  [[nodiscard]] std::vector<double> yTicks() const { return y_.ticks(std::max(2, height() / 42)); }

  ChartAxis x_;
  ChartAxis y_;
  QString message_ = " ";
  std::vector<std::pair<QString, QColor>> legend_;
};

}  // namespace sourcescope::ui
