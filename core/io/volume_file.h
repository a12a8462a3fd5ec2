#pragma once

#include "core/geometry/volume.h"
#include "core/io/files.h"

// Every InputError names the file.
namespace sourcescope {

struct StoredVolume {
  Volume volume;
  bool conformed = false;  ///< An MGH cube of cubic voxels, as FreeSurfer makes for its surfaces.
  Warnings warnings;
};

/// NIfTI-1 or -2 (also as .hdr and .img) or MGH, packed or not; the first frame. Also a DICOM series, by its
/// folder or any of its files, and a FreeSurfer subject's folder. What does not say which side is left is
/// refused.
StoredVolume openVolume(const Path& path, const Job& job = {});

struct NiftiLayout {
  enum class World { Scanner = 1, Head = 2, Mni = 4 };  // NIfTI's codes; 2 is "aligned to another frame"

  Eigen::Vector3i shape = Eigen::Vector3i::Ones();
  Affine toWorld = Affine::Identity();  ///< In metres.
  World world = World::Head;
  Index frames = 0;  ///< 0 for three dimensions.
  double firstTime = 0;
  double timeStep = 0;
  std::string description;
  bool labels = false;  ///< Then each voxel is a byte, and the number of a label.
};

/// What precedes the voxels of a NIfTI-1 file, which are single precision unless they are labels.
std::string niftiHeader(const NiftiLayout& layout);

}  // namespace sourcescope
