#pragma once

#include "core/io/cortex/contents.h"

// GIFTI files with their data inside. Each function takes a file's text, and anything malformed is an
// InputError.
namespace sourcescope::cortical {

StoredMesh readGiftiMesh(std::string text, bool withTriangles = true);
/// Vertices × frames, of all arrays but a surface's.
Eigen::MatrixXf readGiftiValues(std::string text);
/// Of the first array.
VertexLabels readGiftiLabels(std::string text);

}  // namespace sourcescope::cortical
