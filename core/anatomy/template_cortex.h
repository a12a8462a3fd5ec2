#pragma once

#include "core/base/job.h"
#include "core/data/atlas.h"
#include "core/data/cortex.h"

namespace sourcescope {

/// The name of the parcellation whose label 0 marks the vertices that are no cortex.
inline constexpr std::string_view kMedialWall = "medial wall";

/// The cortex of the template, in MNI coordinates: white, pial and inflated surfaces, depth and the medial
/// wall. `brain` is Colin27's T1 without the skull (ch2bet), and `atlas` is AAL.
Cortex extractCortex(const Volume& brain, const Atlas& atlas, const Job& job = {});

}  // namespace sourcescope
