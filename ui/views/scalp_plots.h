#pragma once

#include "ui/views/canvas.h"
#include "ui/views/line_chart.h"

namespace sourcescope::ui {

/// A small plot at each sensor's place, seen from above with the nose up. All share one scale.
class ScalpPlots : public Canvas {
  Q_OBJECT

 public:
  struct Plot {
    Eigen::Vector2f position;  ///< From −1 to 1, x to the right and y to the front.
    QString name;
    std::vector<ChartLine> lines;
  };

  explicit ScalpPlots(QWidget* parent = nullptr);

  /// `times` and `unit` say what the axes are. Time 0 lies at the share `zero` of a plot's width.
  void setPlots(std::vector<Plot> plots, const QString& times, double zero, const QString& unit);
  /// Whether the next plots are of voltages, which follow the polarity.
  void setVoltage(bool voltage) { voltage_ = voltage; }
  [[nodiscard]] QString valuesAt(QPointF pixel) const override;
  void setChosen(std::optional<size_t> plot);
  [[nodiscard]] QRectF areaOf(size_t plot) const;

 signals:
  void plotPicked(size_t plot);

 protected:
  void draw(Sketch& sketch) override;
  void annotate(QPainter& painter) override;
  void mousePressEvent(QMouseEvent* event) override;

 private:
  std::vector<Plot> plots_;
  QString caption_;
  QString unit_;
  bool voltage_ = false;
  double zero_ = 0;
  float top_ = 1;
  double spacing_ = 0.2;
  std::optional<size_t> chosen_;
};

}  // namespace sourcescope::ui
