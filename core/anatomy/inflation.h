#pragma once

#include "core/base/job.h"
#include "core/data/cortex.h"

// For a cortex that came without an inflated surface or a depth. Both need only the white surface.
namespace sourcescope {

/// The white surface with its folds smoothed away and its area kept. Each hemisphere is centred on the
/// origin, as FreeSurfer's are.
Points inflated(const Cortex& cortex, const Job& job = {});
/// How far each vertex moves outwards as the surface is inflated, in metres, about a mean of zero.
Eigen::VectorXf sulcalDepth(const Cortex& cortex, const Job& job = {});
/// Fills in whichever of the two `cortex` lacks, for the price of one.
void addInflation(Cortex& cortex, const Job& job = {});

}  // namespace sourcescope
