#pragma once

#include "core/preprocess/artifacts/decomposition.h"
#include "core/preprocess/steps.h"

namespace sourcescope {

/// Components count from 0 here, and from 1 for people.
struct ComponentSettings {
  std::optional<int> count;  ///< 0 for automatic. With it, they are found even if none is removed.
  std::uint64_t seed = 1;
  std::set<ComponentClass> classes;
  std::set<int> removed;
  std::set<int> kept;  ///< Although their class is removed.

  bool operator==(const ComponentSettings&) const = default;
};

ComponentSettings componentSettingsOf(const Steps& steps);
Steps withComponentSettings(Steps steps, const ComponentSettings& settings);

/// With every projector switched on.
Steps withProjectorsOn(Steps steps);

/// Without what holds for one recording alone: its bad channels, and the numbers of components and
/// projectors.
Steps forOtherRecording(Steps steps);

}  // namespace sourcescope
