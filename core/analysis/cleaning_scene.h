#pragma once

#include "core/artifact/settings.h"
#include "core/simulate/scanner.h"

namespace sourcescope {

/// What a lesson on cleaning shows.
struct CleaningScene {
  ScanSimulation simulation;
  artifact::CleaningSettings settings;
};

}  // namespace sourcescope
