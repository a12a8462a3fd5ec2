#pragma once

#include "core/base/cache.h"
#include "core/study/anatomy_stage.h"
#include "core/study/reconstruction.h"

namespace sourcescope {

/// The names that may stand in place of an atlas's file.
const std::vector<Choice>& atlasChoices();

struct LabelVolume;

/// Finds the regions of `settings.regions.atlas`, redoing only what changed. One thread at a time may use it.
/// A parcellation's name says which atlas it is, and in which coordinates it was looked up.
class RegionAtlas {
 public:
  template <typename Value>
  using Shared = std::shared_ptr<const Value>;

  /// The region of each source point.
  Shared<Parcellation> ofPoints(const Reconstruction& image, const AnalysisSettings& settings,
                                const Job& job = {});
  /// The region of each vertex of a cortex in the same head.
  Shared<Parcellation> ofVertices(const Shared<PlacedCortex>& cortex, const Reconstruction& image,
                                  const AnalysisSettings& settings, const Job& job = {});

 private:
  Shared<Parcellation> find(const Shared<void>& owner, const PlacedCortex* cortex, const SourceSpace* space,
                            const Reconstruction& image, const AnalysisSettings& settings, const Job& job);

  AnatomyStage anatomies_;
  Cache<std::pair<std::string, bool>, LabelVolume> volumes_;
  Cache<std::tuple<Shared<void>, std::string, Shared<Anatomy>>, Parcellation, 2> found_;
};

}  // namespace sourcescope
