#pragma once

#include "core/base/job.h"
#include "core/geometry/surface.h"
#include "core/geometry/volume.h"

// A solid is the voxels of a field whose values are positive, apart from the outermost layer. Each cube of
// the grid is split into six tetrahedra about its diagonal, so that a voxel has 14 neighbours. The solid and
// the space around it then have the same kind of connection, and its surface has exactly its topology.
namespace sourcescope {

/// Changes the sign of as little of the field as it can, so that the solid is one piece without cavities or
/// handles. Values are taken to lie between about −1 and 1. Each handle is cut or its hole filled, whichever
/// changes less (after Kriegeskorte and Goebel, 2001).
void makeBallShaped(Volume& field, const Job& job = {});
/// The solid's closed surface in world coordinates, facing outwards, by marching tetrahedra.
Surface surfaceOfSolid(const Volume& field, const Job& job = {});

}  // namespace sourcescope
