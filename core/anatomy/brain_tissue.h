#pragma once

#include "core/anatomy/template_warp.h"

namespace sourcescope {

/// Typical values of an image whose shading is removed, with air at 0 and white matter near 1.
struct TissueLevels {
  float fluid = 0;
  float grey = 0;
  float white = 0;
};

/// An MRI's brain, in cubic voxels that run along the head's axes.
struct BrainTissue {
  Volume image;           ///< Of the whole head, without shading. It is 0 beyond the MRI's edge.
  double resolution = 0;  ///< The side of a cube as large as the MRI's own voxels.
  TissueLevels levels;
  double contrastToNoise = 0;  ///< Between grey and white matter; negative if grey matter is the brighter.
  Volume expected;             ///< The mask of the template's brain. It and the next two share their voxels.
  Volume brain;
  Volume grey;
  double cavities = 0;  ///< The volume of wide spaces with fluid where the template has tissue.
};

BrainTissue findBrain(const Mri& mri, const TemplateHead& head, const Normalisation& affine,
                      const TemplateWarp& warp, const Job& job);

}  // namespace sourcescope
