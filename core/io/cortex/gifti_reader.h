#pragma once

#include "core/io/common/binary.h"
#include "core/io/cortex/contents.h"

// GIFTI files. Each function takes a file's text, and anything malformed is an
// InputError.
namespace sourcescope::cortical {

/// Where a file lies, and the files beside it that turned out to hold its arrays.
struct GiftiPlace {
  Path folder;
  std::map<Path, formats::SharedFile> dataFiles;
};

StoredMesh readGiftiMesh(std::string text, GiftiPlace& place, bool withTriangles = true);
/// Vertices × frames, of all arrays but a surface's.
Eigen::MatrixXf readGiftiValues(std::string text, GiftiPlace& place);
/// Of the first array.
VertexLabels readGiftiLabels(std::string text, GiftiPlace& place);

}  // namespace sourcescope::cortical
