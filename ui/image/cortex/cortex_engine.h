#pragma once

#include "core/study/cortex_stage.h"
#include "core/study/region_atlas.h"
#include "core/study/region_courses.h"
#include "ui/views/cortex_picture.h"

namespace sourcescope::ui {

/// What the Cortex workspace shows of an image, besides its map.
struct CortexResult {
  CortexPicture picture;
  std::shared_ptr<const SourceSpace> space;  ///< The points of `regions`.
  std::shared_ptr<const std::vector<SourceRegion>> regions;
  std::string atlas;
  std::optional<size_t> current;  ///< The region at the crosshair.
  Eigen::VectorXf course;         ///< Of that one.
  std::string unit;
  TimeAxis axis;
  std::string fault;  ///< Why there are no regions, or no course.
};

/// The worker's side of that workspace.
class CortexEngine {
 public:
  /// The image's own cortex; for a volume, that beside the subject's MRI, else the template's.
  CortexPicture pictureOf(const Recording& recording, const AnalysisSettings& settings,
                          const std::shared_ptr<const Anatomy>& anatomy,
                          const std::shared_ptr<const SourceSpace>& space, const Job& job);
  CortexResult compute(const Reconstruction& image, const AnalysisSettings& settings, const Point& cursor,
                       const Job& job);

 private:
  template <typename Value>
  using Shared = std::shared_ptr<const Value>;

  AnatomyStage anatomies_;
  CortexStage cortices_;
  RegionAtlas atlas_;
  Cache<std::pair<Shared<PlacedCortex>, Shared<SourceSpace>>, CortexPicture> pictures_;
  Cache<std::tuple<Shared<Parcellation>, std::vector<Sphere>>, std::vector<SourceRegion>> regions_;
  Cache<std::pair<Shared<Parcellation>, Shared<std::vector<SourceRegion>>>, Parcellation> outlines_;
};

}  // namespace sourcescope::ui
