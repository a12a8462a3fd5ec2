#pragma once

#include <Eigen/Core>
#include "core/forward/source_space.h"

namespace sourcescope::ui {

/// A map and its locator between the grid's points, for drawing along any plane.
class MapField {
 public:
  struct Sample {
    bool inside = false;
    float value = 0;
    float locator = 0;
  };

  MapField() = default;
  /// It is empty for points that are on no lattice.
  MapField(const SourceSpace& space, const Eigen::VectorXf& values, const Eigen::VectorXf& locator);

  /// Trilinear, at head coordinates.
  [[nodiscard]] Sample at(const Eigen::Vector3f& position) const {
    const Eigen::Array3f exact = (position - corner_) * perMetre_;
    if (!((exact >= 0).all() && (exact < last_).all())) return {};
    const Eigen::Array3i cell = exact.cast<int>();
    const Eigen::Array3f share = exact - cell.cast<float>();
    const Eigen::Array4f* first = &cells_[cell.x() + row_ * cell.y() + slice_ * cell.z()];
    const auto mix = [](const Eigen::Array4f& from, const Eigen::Array4f& to, float part) -> Eigen::Array4f {
      return from + part * (to - from);
    };
    const auto plane = [&](const Eigen::Array4f* at) {
      return mix(mix(at[0], at[1], share.x()), mix(at[row_], at[row_ + 1], share.x()), share.y());
    };
    const Eigen::Array4f sum = mix(plane(first), plane(first + slice_), share.z());
    if (sum[0] < 0.4F) return {};
    return {true, sum[1] / sum[0], sum[2] / sum[0]};
  }
  [[nodiscard]] double spacing() const { return 1.0 / perMetre_; }

 private:
  std::vector<Eigen::Array4f> cells_;  // 1 inside the grid, the value, the locator and a gap
  Eigen::Vector3f corner_ = Eigen::Vector3f::Zero();
  Eigen::Array3f last_ = Eigen::Array3f::Zero();
  float perMetre_ = 100;
  Index row_ = 0;
  Index slice_ = 0;
};

}  // namespace sourcescope::ui
