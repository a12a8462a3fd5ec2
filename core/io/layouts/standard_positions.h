#pragma once

#include "core/io/layouts/layout.h"

namespace sourcescope {

/// The radius that layouts without a size are given.
inline constexpr double kTypicalHeadRadius = 0.095;

/// The 10-05 system (Oostenveld and Praamstra, 2001), which holds 10-10 and 10-20, on a unit sphere whose
/// nasion, inion and ears lie `earAngle` degrees from the vertex.
Layout tenFiveLayout(double earAngle);

/// The built-in positions: the 10 % ring (Fpz, T7, Oz) is the equator, as it is of a sphere fitted to a real
/// head. The ear lobes, mastoids, T1 and T2 are added.
const Layout& standardLayout();

/// On the built-in layout's unit sphere, by `electrodeKey`.
std::optional<Point> standardPosition(const std::string& key);

}  // namespace sourcescope
