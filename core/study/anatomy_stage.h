#pragma once

#include "core/study/settings.h"

namespace sourcescope {

struct Anatomy;

/// Reads the files of an anatomy and places it around a head, redoing only what changed.
class AnatomyStage {
 public:
  AnatomyStage();
  ~AnatomyStage();

  /// The subject's MRI if the settings name one, else the template. Every InputError names the file at fault.
  std::shared_ptr<const Anatomy> place(const Recording& recording, const AnalysisSettings& settings,
                                       const Job& job = {});

 private:
  struct Caches;
  std::unique_ptr<Caches> caches_;
};

/// What `settings.space.limit` stands for; never Auto.
SourceLimit limitInUse(const Recording& recording, const AnalysisSettings& settings);

/// The grid of `settings.space` within its limit, which is not Auto. `anatomy` may be null when
/// `limitNeedsAnatomy` is false.
SourceSpace makeLimitedGrid(const Recording& recording, const HeadModel& head,
                            const AnalysisSettings& settings, const Anatomy* anatomy, const Job& job = {});
bool limitNeedsAnatomy(const AnalysisSettings& settings);
/// What the grid is limited to, for people; empty when only the head model limits it.
std::string describeLimit(const AnalysisSettings& settings, const Anatomy* placed);

/// Every file that the settings name.
std::vector<std::string> filesOf(AnalysisSettings settings);

}  // namespace sourcescope
