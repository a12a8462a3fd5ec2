#pragma once

#include "core/base/job.h"
#include "core/data/cortex.h"

// A vertex belongs to the chosen vertex that is nearest along the white surface, and to none if no path leads
// to one. A vertex without triangles has no normal, so it is given the direction away from the cortex's
// middle.
namespace sourcescope {

/// About `count` vertices of both hemispheres together, evenly spread. All of them if there are no more.
CortexPatches choosePatches(const Cortex& cortex, Index count, const Job& job = {});
/// The patches of vertices that were chosen elsewhere. The result lists them in ascending order, each once.
CortexPatches patchesAround(const Cortex& cortex, std::vector<int> vertices, const Job& job = {});

}  // namespace sourcescope
