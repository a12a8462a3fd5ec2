#pragma once

#include <string>
#include <vector>

#include "core/base/job.h"
#include "core/geometry/surface.h"

namespace sourcescope {

/// Resamples surfaces that are too fine for the BEM, and mends small crossings within and between them.
/// Returns a sentence for each thing that it did. Surfaces that the BEM can use as they are stay untouched.
/// Throws an InputError for a fault that is too large to mend.
std::vector<std::string> prepareBemSurfaces(std::vector<Surface>& innermostFirst, const Job& job = {});

}  // namespace sourcescope
