#pragma once

#include "core/data/source_space.h"
#include "core/inverse/problem.h"
#include "core/inverse/spatial_filter.h"

namespace sourcescope {

// Measures of the point-spread function of a source at each point, in its strongest direction, in metres.
// They are those of `measureKernel`, but no function is ever worked out whole.

/// The distance from the source to the peak.
Eigen::VectorXf biasMap(const SpatialFilter& filter, const InverseProblem& problem, const SourceSpace& space,
                        const Job& job);

/// The root mean square distance from the source, weighted by the function's square.
Eigen::VectorXf spreadMap(const SpatialFilter& filter, const InverseProblem& problem,
                          const SourceSpace& space, const Job& job);

}  // namespace sourcescope
