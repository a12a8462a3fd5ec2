#pragma once

#include <Eigen/Core>
#include "core/data/source_space.h"

namespace sourcescope::ui {

/// A map and its locator between the grid's points, for drawing along any plane.
class MapField {
 public:
  struct Sample {
    bool inside = false;
    float value = 0;
    float locator = 0;
    float overNoise = 1;  ///< Under 1 where noise alone could give as much.
  };

  MapField() = default;
  /// It is empty for points without cells. Without `overNoise` every point exceeds the noise.
  MapField(const SourceSpace& space, const Eigen::VectorXf& values, const Eigen::VectorXf& locator,
           const Eigen::VectorXf& overNoise = {});

  /// Trilinear, at head coordinates.
  [[nodiscard, gnu::flatten]] Sample at(const Eigen::Vector3f& position) const {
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
    return {true, sum[1] / sum[0], sum[2] / sum[0], sum[3] / sum[0]};
  }
  /// A much quicker look: when it is false, `at` gives a locator under `level`.
  [[nodiscard]] bool mayReach(const Eigen::Vector3f& position, float level) const {
    const float x = (position.x() - corner_.x()) * perMetre_;
    const float y = (position.y() - corner_.y()) * perMetre_;
    const float z = (position.z() - corner_.z()) * perMetre_;
    return x >= 0 && y >= 0 && z >= 0 && x < last_.x() && y < last_.y() && z < last_.z() &&
           ceilings_[static_cast<int>(x) + row_ * static_cast<int>(y) + slice_ * static_cast<int>(z)] >=
               level;
  }
  [[nodiscard]] double spacing() const { return 1.0 / perMetre_; }

 private:
  std::vector<Eigen::Array4f>
      cells_;                    // 1 inside the grid, the value, the locator, and the strength over noise
  std::vector<float> ceilings_;  // the highest locator at the eight corners from each cell on
  Eigen::Vector3f corner_ = Eigen::Vector3f::Zero();
  Eigen::Array3f last_ = Eigen::Array3f::Zero();
  float perMetre_ = 100;
  Index row_ = 0;
  Index slice_ = 0;
};

}  // namespace sourcescope::ui
