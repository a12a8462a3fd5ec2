#pragma once

#include <optional>

#include "ui/views/chart_view.h"

namespace sourcescope::ui {

/// Values that are evenly spaced along a chart's x axis.
struct ChartLine {
  Eigen::VectorXf values;
  QColor colour;
  QString title;           ///< For the legend; may be empty.
  Eigen::VectorXf spread;  ///< Shaded on both sides of the line; may be empty.
};

/// Lines from one end of the x axis to the other. A click picks a line, and a drag chooses a range.
class LineChart : public ChartView {
  Q_OBJECT

 public:
  explicit LineChart(QWidget* parent = nullptr);

  using ChartView::setMessage;
  /// The y axis is fitted to them.
  void setLines(const ChartAxis& x, std::vector<ChartLine> lines, const QString& yTitle,
                bool logarithmic = false);
  /// Whether the next lines are voltages, which follow the polarity.
  void setVoltage(bool voltage) { voltage_ = voltage; }
  [[nodiscard]] QString valuesAt(QPointF pixel) const override;
  void setMarkedRange(std::optional<std::pair<double, double>> range);

 signals:
  void linePicked(size_t line);
  /// At every step of a drag.
  void rangeChosen(double low, double high);

 protected:
  void drawData(Sketch& sketch) override;
  void annotateData(QPainter& painter) override;
  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;

 private:
  std::vector<ChartLine> lines_;
  std::optional<std::pair<double, double>> marked_;
  double pressedAt_ = 0;
  bool voltage_ = false;
};

}  // namespace sourcescope::ui
