#pragma once

#include <QPainter>

#include "core/preprocess/sensor_map.h"

namespace sourcescope::ui {

// What the topographies of the window and of reports share. Places run from 0 to 1 across a map's square,
// rightwards and upwards.

/// The round picture of a field.
class ScalpDisc {
 public:
  /// `nodes` are shares of the colour scale's top, and the square has `pixels` along a side. Both must
  /// outlive it.
  ScalpDisc(const SensorMap& map, const Eigen::MatrixXf& nodes, double pixels, double lineWidth);

  /// With its contours. It fades out where no sensor is near, as the field there would be invented.
  [[nodiscard]] QRgb colourAt(float x, float y) const;

 private:
  const SensorMap& map_;
  const Eigen::MatrixXf& nodes_;
  float radius_;
  float pixels_;
  float lineWidth_;
};

/// The greatest magnitude among the nodes that lie between sensors.
float largestWithinSensors(const SensorMap& map, const Eigen::MatrixXf& nodes);
QPointF pixelOnScalp(const QRectF& square, const Eigen::Vector2f& position);
/// The head with its nose and ears, and L and R.
void drawScalpOutline(QPainter& painter, const QRectF& square, const SensorMap& map);
/// Every good sensor's name if most have room, and otherwise those of the field's two extremes.
void drawSensorNames(QPainter& painter, const QRectF& square, const SensorMap& map,
                     const Eigen::MatrixXf& nodes);

}  // namespace sourcescope::ui
