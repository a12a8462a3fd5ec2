#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/base/job.h"
#include "core/geometry/surface.h"

namespace sourcescope {

/// Two triangles that pass through each other. Those that share a corner never count.
struct MeshCrossing {
  std::array<int, 2> surfaces;  ///< In ascending order.
  std::array<Index, 2> triangles;
  Point place;
};

/// Within each surface and between them.
std::vector<MeshCrossing> findCrossings(std::span<const Surface> surfaces);
/// Smooths a surface where it crosses itself, and nowhere else. Returns whether that ended all crossings.
bool smoothAwayCrossings(Surface& surface, const Job& job = {});

}  // namespace sourcescope
