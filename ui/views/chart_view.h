#pragma once

#include "core/base/units.h"
#include "core/data/time_axis.h"
#include "ui/common/format.h"
#include "ui/views/canvas.h"

namespace sourcescope::ui {

struct ChartAxis {
  double low = 0;
  double high = 1;
  QString title;  ///< With its unit.
  bool logarithmic = false;
  bool voltage = false;                                      ///< It then runs downwards while negative is up.
  bool whole = false;                                        ///< Its values count something.
  std::function<QString(double value, double step)> textOf;  ///< For values that are no plain numbers.

  /// In milliseconds, whichever way `format` writes them.
  static ChartAxis ofTime(Interval span, const TimeFormat& format = {});
  /// For a tick that lies `step` from the next, or for any value if that is 0.
  [[nodiscard]] QString text(double value, double step = 0) const;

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
  /// By default, the two coordinates.
  [[nodiscard]] QString valuesAt(QPointF pixel) const override;

 protected:
  void setAxes(ChartAxis x, ChartAxis y);
  /// Shown in place of the axes, until they are next set.
  void setMessage(const QString& message);
  /// At the top right.
  void setLegend(std::vector<std::pair<QString, QColor>> entries) { legend_ = std::move(entries); }
  /// Leaves the y axis without numbers, and `room` for other labels; 0 brings the numbers back.
  void setRowLabelRoom(int room) { rowLabelRoom_ = room; }
  /// The text of an axis's value, with the unit that ends its title.
  [[nodiscard]] static QString withUnit(const ChartAxis& axis, double value);
  [[nodiscard]] bool isOnPlot(QPointF pixel) const {
    return message_.isEmpty() && plotArea().contains(pixel);
  }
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
  [[nodiscard]] std::vector<double> xTicks() const {
    return x_.ticks(std::max(2, width() / (x_.textOf ? 115 : 75)));
  }
  [[nodiscard]] std::vector<double> yTicks() const {
    return rowLabelRoom_ > 0 ? std::vector<double>() : y_.ticks(std::max(2, height() / 42));
  }

  ChartAxis x_;
  ChartAxis y_;
  QString message_ = " ";
  int rowLabelRoom_ = 0;
  std::vector<std::pair<QString, QColor>> legend_;
};

}  // namespace sourcescope::ui
