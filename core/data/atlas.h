#pragma once

#include <cstdint>
#include <map>

#include "core/geometry/volume.h"

namespace sourcescope {

struct Region {
  std::string label;    ///< The atlas's own, such as "Temporal_Sup_L".
  double distance = 0;  ///< From the point that was looked up; 0 inside.

  /// "Left superior temporal", with the distance if the point is outside.
  [[nodiscard]] std::string title() const;
};

/// The regions of Tzourio-Mazoyer et al. (2002), AAL.
class Atlas {
 public:
  /// `names` has a line "number label …" for each value of `numbers`.
  Atlas(Volume numbers, std::string_view names);
  /// The region at a point in MNI coordinates, else the nearest within 10 mm.
  [[nodiscard]] std::optional<Region> regionAt(const Point& mni) const;
  /// Whether some region lies within about `reach`.
  [[nodiscard]] bool isNearGrey(const Point& mni, double reach) const;
  /// Each region's share of the grey matter about a point, weighted as the error of a position is whose 95 %
  /// radius is `radius`.
  [[nodiscard]] std::map<std::string, double> sharesAround(const Point& mni, double radius) const;
  /// The atlas's own label of each number.
  [[nodiscard]] const std::map<int, std::string>& labels() const { return labels_; }
  /// The number at each voxel of a grid in MNI coordinates, or 0.
  [[nodiscard]] std::vector<std::uint8_t> numbersOn(const Volume& grid) const;

 private:
  [[nodiscard]] int numberAt(const Point& voxel) const;

  Volume grid_;  // without values
  std::vector<std::uint8_t> numbers_;
  std::map<int, std::string> labels_;
};

}  // namespace sourcescope
