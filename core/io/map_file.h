#pragma once

#include "core/forward/source_space.h"
#include "core/io/files.h"

namespace sourcescope {

/// Throws UsageError unless saveMap knows the name's ending.
void requireMapName(const Path& path);

/// Saves one value a source point: as .npy in the points' order, or as a NIfTI-1 volume (.nii, .nii.gz) whose
/// world coordinates are head coordinates in millimetres.
void saveMap(const Path& path, const SourceSpace& space, const Eigen::VectorXf& values,
             std::string_view description);

}  // namespace sourcescope
