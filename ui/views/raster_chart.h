#pragma once

#include <optional>

#include "ui/views/chart_view.h"

namespace sourcescope::ui {

/// Signed values as colours over two axes: trials or frequencies against time.
class RasterChart : public ChartView {
  Q_OBJECT

 public:
  explicit RasterChart(QWidget* parent = nullptr);

  using ChartView::setMessage;
  /// The rows of `values` run upwards along `y`. With `smooth` they are its nodes, and otherwise equal bands.
  void setValues(const ChartAxis& x, const ChartAxis& y, Eigen::MatrixXf values, const QString& unit,
                 bool smooth);
  /// In the axes' units.
  [[nodiscard]] QString valuesAt(QPointF pixel) const override;
  void setMarkedBox(std::optional<QRectF> box);

 signals:
  void rowPicked(Index row);
  /// At every step of a drag, in the axes' units.
  void boxChosen(const QRectF& box);

 protected:
  void drawData(Sketch& sketch) override;
  void annotateData(QPainter& painter) override;
  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;

 private:
  [[nodiscard]] QRectF barArea() const { return {plotArea().right() - 170, 4, 80, 9}; }

  Eigen::MatrixXf values_;
  float top_ = 1;
  QString unit_;
  bool smooth_ = false;
  std::optional<QRectF> marked_;
  QPointF pressedAt_;
};

}  // namespace sourcescope::ui
