#pragma once

#include <set>

#include "core/preprocess/sensor_map.h"
#include "ui/common/format.h"
#include "ui/views/canvas.h"

namespace sourcescope::ui {

/// Interpolated sensor maps with contours, side by side on one colour scale.
class TopographyView : public Canvas {
  Q_OBJECT

 public:
  struct Field {
    QString title;
    Eigen::VectorXf values;  ///< One for each channel that the map was made from, in SI units.
    float limit = 0;         ///< If positive, the interpolation may not overshoot it.
  };

  explicit TopographyView(QWidget* parent = nullptr);

  /// The colour scale reaches at least `leastTop`, so that it can be shared with other views or times.
  void setFields(std::shared_ptr<const SensorMap> map, const std::vector<Field>& fields, float leastTop = 0);
  [[nodiscard]] size_t fieldCount() const { return nodes_.size(); }
  /// For values that are not the sensors' own readings.
  void setUnit(std::optional<ShownUnit> unit);
  /// These of the map's rows get a ring.
  void setMarkedRows(std::set<Index> rows);
  [[nodiscard]] QString valuesAt(QPointF pixel) const override;
  /// Where the map's sensor number `sensor` is drawn in the first field.
  [[nodiscard]] QPointF sensorPixel(Index sensor) const { return pixelOf(0, map_->positions.col(sensor)); }

 signals:
  /// `row` is from the map's rows.
  void sensorClicked(Index row);

 protected:
  void draw(Sketch& sketch) override;
  void annotate(QPainter& painter) override;
  void mousePressEvent(QMouseEvent* event) override;

 private:
  [[nodiscard]] QRectF areaOf(size_t field) const;
  [[nodiscard]] QRectF barArea() const;
  [[nodiscard]] QPointF pixelOf(size_t field, const Eigen::Vector2f& position) const;
  [[nodiscard]] std::optional<Index> sensorAt(QPointF pixel) const;

  std::shared_ptr<const SensorMap> map_;
  std::vector<QString> titles_;
  std::vector<Eigen::VectorXf> values_;
  std::vector<Eigen::MatrixXf> nodes_;  // as shares of `largest_`
  double largest_ = 0;
  std::optional<ShownUnit> unit_;
  std::set<Index> marked_;
};

}  // namespace sourcescope::ui
