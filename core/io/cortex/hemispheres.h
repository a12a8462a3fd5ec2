#pragma once

#include "core/data/cortex.h"

// Between two hemispheres and one cortex, and the checks on the way. A failed check is an InputError.
namespace sourcescope::cortical {

/// There are triangles, their corners are vertices, and the vertices are finite.
void requireWholeMesh(const Surface& surface);
/// Checks also the size and the triangles' sense, and turns them outwards. Returns notes.
std::vector<std::string> checkHemisphere(Surface& surface);
void requireLeftOnTheLeft(const Points& left, const Points& right);

Points sideBySide(const Points& left, const Points& right);
Cortex joinHemispheres(const Surface& left, const Surface& right);
/// Its white surface, with the vertices numbered from 0.
Surface hemisphereOf(const Cortex& cortex, bool left);

/// The correlation of a value at each vertex with how hollow the white surface is there.
double correlationWithHollows(const Cortex& cortex, const Eigen::VectorXf& values);

/// Whether an icosahedron gets so many vertices by dividing. Such meshes begin with the coarser ones'
/// vertices.
bool isIcosahedral(Index vertices);

}  // namespace sourcescope::cortical
