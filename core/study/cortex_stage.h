#pragma once

#include "core/base/cache.h"
#include "core/io/cortex/cortex_files.h"
#include "core/study/anatomy_stage.h"

namespace sourcescope {

/// Reads a cortex and places it in a head, redoing only what changed. One thread at a time may use it.
class CortexStage {
 public:
  /// That of `settings.space.cortex`. `anatomy` gives the subject's MRI or the template, and is called only
  /// if the cortex is placed by it.
  std::shared_ptr<const PlacedCortex> place(const Info& recording, const AnalysisSettings& settings,
                                            const std::function<std::shared_ptr<const Anatomy>()>& anatomy,
                                            const Job& job = {});

 private:
  Cache<std::string, std::shared_ptr<const StoredCortex>> files_;
  Cache<std::string, Transform> transforms_;
  Cache<std::tuple<std::shared_ptr<const StoredCortex>, std::shared_ptr<const Anatomy>, Eigen::Matrix4d>,
        PlacedCortex, 2>
      placed_;
};

/// A FreeSurfer subject's cortex brings its own MRI, unless the settings name an MRI, the template or a
/// transform.
AnalysisSettings withMriOfCortex(AnalysisSettings settings);
/// The FreeSurfer subject's folder that holds this MRI and a cortex; else empty.
std::string subjectFolderOf(const std::string& mri);

/// About `count` of its vertices, or those that its file chose, without the ones that are too near the skull.
SourceSpace makeCortexSpace(const std::shared_ptr<const PlacedCortex>& cortex, const HeadModel& head,
                            Index count, const Job& job = {});
/// Gives the points of `space`, which has its `vertices` and `pointOf`, their cortex, labels and cover.
void attachCortex(SourceSpace& space, const std::shared_ptr<const PlacedCortex>& cortex);

}  // namespace sourcescope
