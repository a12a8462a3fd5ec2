#pragma once

#include "core/forward/head_model.h"

namespace sourcescope {

/// For each sensor, the sphere that best stands for the inner skull as seen from there, by a Nelder–Mead
/// search from `start`. Published minimises the difference in solid angle (Yang 2005, eq. 2.14). Local
/// minimises the distance to the skull, weighted towards the sensor.
std::vector<Sphere> fitOverlappingSpheres(const Surface& skull, const Points& sensors, const Sphere& start,
                                          OverlapFit fit, const Job& job = {});

/// `sphere`, made to pass through `electrode`.
Sphere corrected(const Sphere& sphere, const Point& electrode, OverlapCorrection correction);

}  // namespace sourcescope
