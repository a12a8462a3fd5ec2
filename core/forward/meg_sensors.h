#pragma once

#include <span>

#include "core/data/coils.h"

namespace sourcescope {

struct MegCoil {
  Point normal;
  std::vector<CoilPoint> points;
};

/// The coils behind some MEG channels: the channels' own, then the references that compensate them.
class MegSensors {
 public:
  MegSensors(const Info& recording, std::span<const Index> channels, CoilRule rule = CoilRule::Accurate);

  [[nodiscard]] const std::vector<MegCoil>& coils() const { return coils_; }
  [[nodiscard]] Index channels() const { return compensation_.rows(); }
  /// From one row a coil to one row a channel.
  [[nodiscard]] Eigen::MatrixXf compensate(const Eigen::MatrixXf& coilReadings) const;

 private:
  std::vector<MegCoil> coils_;
  Eigen::MatrixXf compensation_;  // channels × references
};

}  // namespace sourcescope
