#pragma once

#include "core/anatomy/template_warp.h"

namespace sourcescope {

/// What a T1-weighted MRI shows of a head, in the MRI's world coordinates.
struct Tissues {
  /// The inner skull, the outer skull and the scalp, about one centre and with 4 subdivisions. They are
  /// nested with gaps that a BEM can use, also with 3 subdivisions.
  std::array<Outline, 3> layers;
  Volume brain;         ///< 1 in grey and white matter and the ventricles, else 0.
  Volume grey;          ///< 1 in the grey matter of the cortex, the deep nuclei and the cerebellum, else 0.
  Fiducials fiducials;  ///< All three, on the skin, as `templateFiducials` defines them.
  /// A sentence for each check that failed. With any, the layers and masks must not be used by default.
  std::vector<std::string> faults;
  std::vector<std::string> notes;  ///< What was assumed, such as a face that was filled in.
};

/// An image that is not of a whole T1-weighted head gives `faults`, and does not throw.
Tissues segmentHead(const Mri& mri, const TemplateHead& head, const Normalisation& affine,
                    const TemplateWarp& warp, const Job& job = {});

}  // namespace sourcescope
