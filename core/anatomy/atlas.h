#pragma once

#include <cstdint>
#include <map>

#include "core/anatomy/volume.h"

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

 private:
  Volume grid_;  // without values
  std::vector<std::uint8_t> numbers_;
  std::map<int, std::string> labels_;
};

}  // namespace sourcescope
