#pragma once

#include <array>
#include <cstdint>

#include "core/base/option.h"

namespace sourcescope {

/// As 0xRRGGBB, for findings and for clusters of spikes. The first six are Okabe and Ito's, which
/// colour-blind readers can tell apart. All stand out on white, and on an MRI.
inline constexpr std::array<std::uint32_t, 8> kFindingColours{0xD55E00, 0x0072B2, 0x009E73, 0xCC79A7,
                                                              0xE69F00, 0x56B4E9, 0x8E5BD0, 0x8C9A1B};

inline const Names<int>& findingColourNames() {
  static const Names<int> names{
      {0, "vermilion", "Vermilion"}, {1, "blue", "Blue"},    {2, "green", "Green"},   {3, "pink", "Pink"},
      {4, "orange", "Orange"},       {5, "sky", "Sky blue"}, {6, "violet", "Violet"}, {7, "olive", "Olive"}};
  return names;
}

/// The place among them of a cluster's colour.
inline int colourOfCluster(int cluster) {
  return (cluster == 0 ? 6 : cluster - 1) % static_cast<int>(kFindingColours.size());
}

}  // namespace sourcescope
