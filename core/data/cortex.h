#pragma once

#include <string>
#include <vector>

#include <memory>
#include <optional>
#include "core/geometry/surface.h"
#include "core/geometry/transform.h"

namespace sourcescope {

/// A division of vertices or source points into named regions.
struct Parcellation {
  std::string name;                ///< For people, such as "aparc".
  std::vector<int> labels;         ///< For each point an index into `names`, or −1.
  std::vector<std::string> names;  ///< With their side, such as "precentral-lh".
};

/// Both hemispheres as one mesh: the left one's vertices, and then the right one's. Positions are in metres,
/// with x to the subject's right, y to the front and z up.
struct Cortex {
  std::string name;  ///< For people.
  Index leftCount = 0;
  Eigen::Matrix3Xi triangles;  ///< Anticlockwise from outside. None joins the hemispheres.
  Points white;                ///< The border of white and grey matter, where sources lie.
  // The rest may be empty.
  Points pial;
  Points inflated;        ///< Each hemisphere may have an origin of its own.
  Points sphere;          ///< As registered to FreeSurfer's template.
  Eigen::VectorXf depth;  ///< Positive in sulci and negative on gyri, in any unit.
  std::vector<Parcellation> parcellations;

  [[nodiscard]] Index size() const { return white.cols(); }
};

/// A cortex in a recording's head.
struct PlacedCortex {
  std::shared_ptr<const Cortex> own;  ///< In its own coordinates, which are the ones to draw it in.
  Points white;                       ///< In head coordinates.
  Points middle;                      ///< Likewise, halfway to the pial surface where there is one.
  std::optional<Transform> toHead;    ///< Unless it was stretched to fit.
  bool isTemplate = false;
  std::vector<int> chosen;  ///< The vertices that its file wants as sources; may be empty.
  Points chosenNormals;     ///< Theirs, in its own coordinates; may be empty.
  std::vector<std::string> notes;
  std::vector<std::string> files;  ///< Those that it was read from.
  std::vector<std::string> warnings;
};

/// Some vertices of a cortex, each of which stands for the patch around it.
struct CortexPatches {
  std::vector<int> vertices;   ///< In ascending order, so that the left hemisphere comes first.
  Points normals;              ///< Each patch's mean outward direction, as a unit vector.
  Eigen::Matrix3Xi triangles;  ///< Between neighbouring patches, as indices into `vertices`.
  std::vector<int> patchOf;    ///< For each vertex of the cortex an index into `vertices`, or −1.
};

}  // namespace sourcescope
