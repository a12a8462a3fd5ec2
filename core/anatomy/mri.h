#pragma once

#include <memory>

#include "core/anatomy/coregistration.h"
#include "core/geometry/outline.h"

namespace sourcescope {

/// An image of a head, with its surfaces in the image's world coordinates.
struct Mri {
  std::string name;
  Volume volume;
  Intensities intensities;
  Affine surfaceToWorld = Affine::Identity();  ///< From the frame of -trans.fif and FreeSurfer's surfaces.
  Outline skin;
  std::shared_ptr<const Scalp> scalp;  ///< `skin`, ready for fitting.
  Warnings warnings;
};

/// Traces the scalp, about `centre` if that is given. A `conformed` image is a cube as FreeSurfer makes them.
Mri traceMri(Volume image, bool conformed, int subdivisions, const std::optional<Point>& centre,
             const Job& job = {});

/// The voxels of a volume that are above zero.
class BrainMask {
 public:
  BrainMask(Volume volume, const std::optional<Point>& centre, const Job& job);
  /// Whether a point in world coordinates is in the mask, or in a sulcus or ventricle that it encloses.
  [[nodiscard]] bool contains(const Point& point) const;
  [[nodiscard]] const Outline& outline() const { return outline_; }
  /// The mask, blurred, at about 2 mm.
  [[nodiscard]] const Volume& share() const { return share_; }

 private:
  Volume share_;  // of each coarse voxel that is brain
  Affine toVoxel_;
  Outline outline_;
};

}  // namespace sourcescope
