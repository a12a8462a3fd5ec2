#pragma once

#include "core/anatomy/template_head.h"

namespace sourcescope {

struct Normalisation {
  Affine toMni = Affine::Identity();  ///< From the MRI's world coordinates.
  double correlation = 0;             ///< Of the two images over the template's brain.

  /// False for an image that is not T1-weighted, or not of a whole brain.
  [[nodiscard]] bool succeeded() const;
};

/// The affine transform under which the template's brain best matches the MRI's intensities.
Normalisation normalise(const Mri& mri, const TemplateHead& head, const Job& job = {});

}  // namespace sourcescope
