#pragma once

#include <vector>
#include "core/forward/source_space.h"

namespace sourcescope {

/// The points whose value no neighbour exceeds, strongest first. On a lattice a point has 26 neighbours;
/// elsewhere they are the points within 15 mm.
std::vector<Index> localMaxima(const SourceSpace& space, const Eigen::VectorXf& values, Index most);

}  // namespace sourcescope
