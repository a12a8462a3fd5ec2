#pragma once

#include "core/io/cortex/contents.h"

// FreeSurfer's own formats. Anything malformed is an InputError.
namespace sourcescope::cortical {

bool isTriangleFile(std::string_view bytes);
StoredMesh readTriangleFile(std::string_view bytes, bool withTriangles = true);
/// A value for each vertex, as in lh.curv and lh.sulc.
Eigen::VectorXf readCurvatureFile(std::string_view bytes);
VertexLabels readAnnotationFile(std::string_view bytes);
/// A linear .xfm, in metres.
Affine readMniTransform(std::string_view text);

/// From the directions of a volume's voxels, as columns, and its c_ras in millimetres. Nothing if they are
/// unsound.
std::optional<Affine> surfaceRasToScanner(const Eigen::Matrix3d& directions, const Point& centre);

}  // namespace sourcescope::cortical
