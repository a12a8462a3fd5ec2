#pragma once

#include <optional>

#include "core/base/job.h"
#include "core/geometry/surface.h"

// Both take a closed surface whose triangles all face the same way, and keep some of its vertices where they
// are.
namespace sourcescope {

/// The mesh that gives `surface` when each of its triangles is split in four, if there is one.
std::optional<Surface> withoutSubdivision(const Surface& surface);
/// `count` evenly spread vertices, or more if the shape allows no fewer. The topology stays the same.
Surface withFewerVertices(const Surface& surface, Index count, const Job& job = {});

}  // namespace sourcescope
