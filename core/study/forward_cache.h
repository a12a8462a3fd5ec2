#pragma once

#include "core/base/cache.h"
#include "core/data/sensor_geometry.h"
#include "core/forward/lead_field.h"
#include "core/platform/named_files.h"
#include "core/study/anatomy_stage.h"
#include "core/study/cortex_stage.h"
#include "core/study/forward_table.h"

namespace sourcescope {

/// What depends on the sensors and the head, and not on the samples. It is keyed by content, so any recording
/// with the same sensors finds it again. One thread at a time may use it.
class ForwardCache {
 public:
  template <typename Value>
  using Shared = std::shared_ptr<const Value>;

  /// Beyond `budget` bytes the oldest go. The latest of each kind always stays.
  explicit ForwardCache(double budget = 0) : budget_(budget) {}

  Shared<HeadModel> head(const Info& info, Modality modality, const HeadSettings& settings, const Job& job);
  /// As `makeLimitedGrid`.
  Shared<SourceSpace> grid(const Recording& recording, const Shared<HeadModel>& head,
                           const AnalysisSettings& settings, const Shared<Anatomy>& anatomy, const Job& job);
  Shared<SourceSpace> pointsIn(const std::string& file);
  /// As `makeCortexSpace`.
  Shared<SourceSpace> onCortex(const Shared<PlacedCortex>& cortex, const Shared<HeadModel>& head, int count,
                               const Job& job);
  Shared<ForwardTable> table(const std::string& file, const Job& job);
  /// The field that loose or fixed orientations need.
  Shared<LeadField> constrainedField(const Shared<HeadModel>& head, const Shared<SourceSpace>& space,
                                     Constraint constraint, const Job& job);
  Shared<LeadField> leadField(const Shared<HeadModel>& head, const Shared<SourceSpace>& space, int components,
                              const Job& job);
  AnatomyStage& anatomies() { return anatomies_; }
  CortexStage& cortices() { return cortices_; }

 private:
  static constexpr size_t kMostKept = 8;
  using FileStates = std::vector<std::optional<SizeAndTime>>;

  double budget_;
  AnatomyStage anatomies_;
  CortexStage cortices_;
  Cache<std::tuple<SensorGeometry, Modality, HeadSettings, FileStates>, HeadModel, kMostKept> heads_;
  Cache<std::tuple<Shared<HeadModel>, SpaceSettings, Shared<Anatomy>, Rules>, SourceSpace, kMostKept> grids_;
  Cache<std::pair<std::string, std::optional<SizeAndTime>>, SourceSpace> pointFiles_;
  Cache<std::pair<std::string, std::optional<SizeAndTime>>, ForwardTable> tables_;
  Cache<std::tuple<Shared<PlacedCortex>, Shared<HeadModel>, int>, SourceSpace, 2> cortexSpaces_;
  Cache<std::tuple<Shared<HeadModel>, Shared<SourceSpace>, int, Constraint>, LeadField, kMostKept> fields_;
};

}  // namespace sourcescope
