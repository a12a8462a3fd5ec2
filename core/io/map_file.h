#pragma once

#include "core/forward/source_space.h"
#include "core/io/files.h"

namespace sourcescope {

struct Anatomy;

struct MapOutput {
  std::string description;
  /// With one, a volume's world is the MRI's; without, it is head coordinates.
  const Anatomy* anatomy = nullptr;
  /// Interpolates to the MRI's own voxels. Otherwise each source point is a voxel, however oblique.
  bool onMriVoxels = false;
  /// Of a series, whose values have a column for each time.
  double firstTime = 0;
  std::optional<double> timeStep;
};

/// Throws UsageError unless saveMap knows the name's ending.
void requireMapName(const Path& path);

/// Saves one row of values a source point: as .npy in the points' order, or as NIfTI-1 (.nii, .nii.gz) in
/// millimetres.
void saveMap(const Path& path, const SourceSpace& space, const Eigen::MatrixXf& values,
             const MapOutput& output, const Job& job = {});

}  // namespace sourcescope
