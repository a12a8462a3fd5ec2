#pragma once

#include "core/anatomy/anatomy.h"
#include "core/statistics/neighbours.h"
#include "core/study/region_courses.h"
#include "core/study/settings.h"

namespace sourcescope {

/// The source points at which subjects are compared: a grid in the template's brain, or the template's
/// cortex.
struct CommonSpace {
  std::shared_ptr<const Anatomy> anatomy;  ///< The template, placed so that head coordinates are MNI's.
  std::shared_ptr<const SourceSpace> space;
  Neighbours neighbours;
  std::vector<SourceRegion> regions;
  std::string atlas;
  std::string description;
};

/// Those of the study's settings that decide it.
AnalysisSettings commonSpaceSettings(const AnalysisSettings& study);

CommonSpace makeCommonSpace(const AnalysisSettings& settings, const Job& job = {});

}  // namespace sourcescope
