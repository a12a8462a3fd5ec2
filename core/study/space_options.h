#pragma once

#include "core/base/schema.h"
#include "core/study/settings.h"

namespace sourcescope {

const Names<Constraint>& constraintNames();

/// Where the sources lie, and how they may turn.
Options<SpaceSettings> spaceOptions();
Options<RegionSettings> regionOptions();

}  // namespace sourcescope
