#pragma once

#include "core/geometry/volume.h"

// The brightness of an MRI's tissues.
namespace sourcescope {

/// The value that a `share` of the values lie below; 0 when there is none.
float levelBelow(std::vector<float> values, double share);

/// This share of a brain is darker than its typical white matter.
inline constexpr double kDarkerThanWhite = 0.85;

/// Estimates the smooth factor by which a scanner shades an image, from values that would be equal without
/// it.
class ShadingFit {
 public:
  ShadingFit();
  /// Up to a third of the values about a place may be too dark, and so may all those of a lesion.
  void add(const Point& mni, float value);
  /// The typical value at each place of the head, in MNI coordinates. It is always positive.
  [[nodiscard]] Volume field() const;

 private:
  Volume grid_;
  Affine toCell_;
  std::vector<std::vector<float>> cells_;
};

}  // namespace sourcescope
