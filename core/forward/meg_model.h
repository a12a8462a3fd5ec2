#pragma once

#include "core/forward/forward_model.h"
#include "core/forward/meg_sensors.h"
#include "core/forward/sarvas_kernel.h"

namespace sourcescope {

/// A closed form for the magnetic field, integrated over each coil.
class MegModel : public ForwardModel {
 public:
  /// Outside a spherically symmetric conductor (Sarvas 1987). The first channels take their centres from
  /// `channelSpheres`; other channels and the references use `centre`.
  MegModel(MegSensors sensors, const Point& centre, std::span<const Sphere> channelSpheres = {});
  /// Of the dipole alone, without the currents that it drives.
  static MegModel inFreeSpace(MegSensors sensors);

  [[nodiscard]] Eigen::MatrixXf gain(const Points& points) const override;

 private:
  [[nodiscard]] Eigen::MatrixXf gainOfFew(const Points& points) const;

  MegSensors sensors_;
  std::vector<std::vector<SarvasPointBatch>> coilGroups_;  // none in free space
  std::vector<Point> centres_;
  std::vector<std::vector<SarvasPoint>> coils_;
  decltype(&sarvasGain) kernel_ = sarvasGain;
};

}  // namespace sourcescope
