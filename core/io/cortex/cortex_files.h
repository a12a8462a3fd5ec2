#pragma once

#include <optional>

#include "core/data/cortex.h"
#include "core/geometry/volume.h"
#include "core/io/files.h"

namespace sourcescope {

/// A cortex in the coordinates of its files, in metres.
struct StoredCortex {
  enum class World { SurfaceRas, Scanner, Mni };

  Cortex cortex;
  World world = World::SurfaceRas;
  /// The volume's c_ras, which is the origin of surface RAS in the scanner's, where the file states it.
  std::optional<Point> surfaceOrigin;
  bool isFsaverage = false;
  /// From the cortex's coordinates to MNI305: by mri/transforms/talairach.xfm where there is one, and the
  /// identity for fsaverage and for World::Mni.
  std::optional<Affine> toMni;
  std::vector<int> chosen;  ///< The vertices in use of a -src.fif, in ascending order; else empty.
  Points chosenNormals;
  std::vector<std::string> notes;
  std::vector<Path> files;  ///< All that were read.
};

/// Takes a FreeSurfer subject's folder or its surf folder, a folder of GIFTI files, any one file of such a
/// set, or MNE's -src.fif of two surfaces. Every InputError names the file.
StoredCortex openCortex(const Path& path, const Job& job = {});

/// GIFTI files in single precision that openCortex reads back whole. They appear together or not at all, and
/// the folder is made if it is missing. They state no frame, so they read back as World::SurfaceRas.
void saveCortex(const Path& folder, const Cortex& cortex);

}  // namespace sourcescope
