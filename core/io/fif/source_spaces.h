#pragma once

#include "core/data/cortex.h"
#include "core/io/fif/tag_stream.h"
#include "core/io/fif/tree.h"

// MNE's source spaces, as a -src.fif and a forward solution hold them. Anything malformed is an InputError.
namespace sourcescope::fif {

/// In the MRI's coordinates.
struct StoredSpace {
  /// Numbered as in FIF.
  enum class Kind { Surface = 1, Volume = 2, Discrete = 3 };

  Kind kind = Kind::Discrete;
  int id = -1;
  Surface mesh;  ///< Named after the subject. Only a surface has triangles.
  Points normals;
  std::vector<int> used;           ///< In ascending order.
  Eigen::Matrix3Xi usedTriangles;  ///< Of the mesh's vertices, which need not all be in use.
  std::vector<int> nearest;        ///< For each vertex the one that stands for its patch; or empty.
};

/// Nothing if the file has none. One that is no rigid motion is refused.
std::optional<Transform> readMriToHead(const Node& root);
std::vector<StoredSpace> readSourceSpaces(const Node& root);
/// Without the patches.
void writeSourceSpace(TagStream& out, const StoredSpace& space);

/// At the vertices in use, as unit vectors or zero. They are the patches' means where there are any.
Points usedNormals(const StoredSpace& space);
/// Of the first two spaces, which must be a brain's left and right hemisphere.
Cortex cortexOf(const std::vector<StoredSpace>& spaces, std::vector<std::string>& notes);

Points movedBy(const Transform& transform, Points points);
Points turnedBy(const Transform& transform, Points directions);

}  // namespace sourcescope::fif
