#pragma once

#include <set>

#include "core/base/option.h"
#include "core/data/info.h"

namespace sourcescope {

enum class SensorGroup {
  Left,
  Right,
  LeftFrontal,
  RightFrontal,
  LeftTemporal,
  RightTemporal,
  LeftParietal,
  RightParietal,
  LeftOccipital,
  RightOccipital
};

const Names<SensorGroup>& sensorGroupNames();

/// The placed MEG and EEG channels that lie over any of the `groups`. One on the midline is on both sides.
std::set<Index> channelsInGroups(const Info& info, const std::set<SensorGroup>& groups);

}  // namespace sourcescope
