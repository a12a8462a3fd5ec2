#pragma once

#include "core/anatomy/brain_tissue.h"

namespace sourcescope {

/// The skull and the scalp around a brain, and how much of them the image showed.
struct HeadLayers {
  std::array<Outline, 3> layers;  ///< As in `Tissues`.

  // Shares of the rays through the vault of the skull.
  double bare = 0;      ///< The image shows nothing around the brain.
  double cutOff = 0;    ///< The image ends before the scalp does.
  double covered = 0;   ///< Something bright lies far outside the scalp.
  double boneSeen = 0;  ///< A dark layer lies under the scalp.

  double unseenBrain = 0;  ///< The share of the template's brain that lies beyond all that the image shows.
  double skullThickness = 0;  ///< The median in the vault, before it is made thick enough for a BEM.
  bool faceFilled = false;
  bool neckFilled = false;
};

/// The template's layers carried into the MRI, with 4 subdivisions.
std::array<Outline, 3> warpedLayers(const TemplateHead& head, const TemplateWarp& warp);

HeadLayers findLayers(const Mri& mri, const TemplateHead& head, const TemplateWarp& warp,
                      const BrainTissue& tissue, const Job& job);

}  // namespace sourcescope
