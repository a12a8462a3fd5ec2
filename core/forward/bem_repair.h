#pragma once

#include <string>
#include <vector>

#include "core/base/job.h"
#include "core/geometry/surface.h"

// Each returns a sentence for each thing that it did, and leaves the surfaces as they were if it throws.
namespace sourcescope {

struct Conductor;

/// Surfaces that the BEM can use as they are stay untouched. Any others go through `resampleBemSurfaces`.
std::vector<std::string> prepareBemSurfaces(std::vector<Surface>& innermostFirst, const Job& job = {});
/// Resamples surfaces of over 5120 triangles, and mends small crossings within and between them. Throws an
/// InputError for a fault that is too large to mend.
std::vector<std::string> resampleBemSurfaces(std::vector<Surface>& innermostFirst, const Job& job = {});
/// Resamples the surfaces if there is not the memory to solve them as they are.
std::vector<std::string> fitBemIntoMemory(Conductor& conductor, const Job& job = {});

}  // namespace sourcescope
