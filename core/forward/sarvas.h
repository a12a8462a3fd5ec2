#pragma once

#include "core/forward/forward_model.h"
#include "core/forward/meg_sensors.h"
#include "core/forward/sarvas_kernel.h"

namespace sourcescope {

/// The magnetic field outside a spherically symmetric conductor (Sarvas 1987), integrated over each coil.
class SarvasModel : public ForwardModel {
 public:
  SarvasModel(MegSensors sensors, const Point& centre);
  [[nodiscard]] Eigen::MatrixXf gain(const Points& points) const override;

 private:
  MegSensors sensors_;
  Point centre_;
  std::vector<std::vector<SarvasPoint>> coils_;
};

}  // namespace sourcescope
