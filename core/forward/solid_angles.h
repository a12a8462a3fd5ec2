#pragma once

#include <vector>

#include "core/geometry/mesh.h"
#include "core/numeric/parallel.h"

namespace sourcescope {

/// A triangle over which the potential is linear. Edge k faces corner k.
struct BemElement {
  Eigen::Vector3i vertices;
  Point normal;
  double doubleArea = 0;
  Eigen::Vector3d lengths;
  Eigen::Matrix3d gradients;    ///< Row k: of the function that is 1 at corner k and 0 at the others.
  Eigen::Matrix3d acrossEdges;  ///< (k, j): gradient k along edge j's outward normal.
};

BemElement makeElement(const Corners& corners, const Eigen::Vector3i& vertices);

/// Column i holds the solid angles that vertex i sees, shared among the elements' corners, over 2π.
/// `surfaceOf` tells each vertex's closed surface.
Eigen::MatrixXf solidAngles(const Points& vertices, const std::vector<BemElement>& elements,
                            const Eigen::VectorXi& surfaceOf, const Job& job);

}  // namespace sourcescope
