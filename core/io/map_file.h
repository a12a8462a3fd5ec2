#pragma once

#include "core/data/source_space.h"
#include "core/geometry/volume.h"
#include "core/io/files.h"

namespace sourcescope {

/// The MRI in whose world a map is written.
struct MapWorld {
  Affine fromHead = Affine::Identity();
  const Volume* mri = nullptr;
  bool isMni = false;
  /// Between the head and MNI coordinates; both are empty when those are not known.
  std::function<Point(const Point&)> mniOf;
  std::function<Point(const Point&)> headOf;
};

/// A volume's voxels: one for each source point however oblique, the MRI's own, or MNI's common grid of 2 mm.
enum class MapGrid { Sources, Mri, Mni };

struct MapOutput {
  std::string description;
  std::optional<MapWorld> world;  ///< Head coordinates without one.
  MapGrid grid = MapGrid::Sources;
  double time = 0;  ///< Of a single map, for the formats that state one.
};

/// Maps over time. Each is computed when it is asked for, so that they are never all in memory.
struct MapSeries {
  double firstTime = 0;
  double timeStep = 0;
  Index count = 0;
  std::function<Eigen::VectorXf(Index)> mapAt;
};

/// Throws UsageError unless saveMap knows the name's ending.
void requireMapName(const Path& path);

/// Calls `saveArray`, and then writes the table of the points beside `path`.
void saveWithPoints(const Path& path, const SourceSpace& space, const std::optional<MapWorld>& world,
                    const std::function<void()>& saveArray);

/// The files that saveMap may write beside `path`, or in its place.
std::vector<Path> companionsOfMap(const Path& path);

/// Saves one value a source point: as .npy in the points' order with their table beside it, as NIfTI-1 (.nii,
/// .nii.gz) in millimetres, as MNE's .stc, or as GIFTI (.gii).
void saveMap(const Path& path, const SourceSpace& space, const Eigen::VectorXf& values,
             const MapOutput& output, const Job& job = {});
/// As points × times, or in four dimensions.
void saveMap(const Path& path, const SourceSpace& space, const MapSeries& series, const MapOutput& output,
             const Job& job = {});

}  // namespace sourcescope
