#pragma once

#include <array>
#include "core/data/source_space.h"
#include "core/inverse/problem.h"
#include "core/inverse/spatial_filter.h"

namespace sourcescope {

// Rows and columns of the resolution matrix Wᵀ L, which is never held whole.

/// The unit direction, in the point's components, that the sensors see best.
Eigen::Vector3d strongestDirection(const InverseProblem& problem, Index point);
/// A direction in head coordinates, in the point's components. One that is silent is an InputError.
Eigen::Vector3d componentsOf(const InverseProblem& problem, Index point, const Point& direction);

/// The filter's map of a dipole of 1 A·m at `point`, without noise.
Eigen::VectorXf pointSpread(const SpatialFilter& filter, const InverseProblem& problem, Index point,
                            const Eigen::Vector3d& direction, const Job& job);
/// How much a dipole of 1 A·m at each point, in its worst direction, leaks into the estimate at `point`.
Eigen::VectorXf beamResponse(const SpatialFilter& filter, const InverseProblem& problem, Index point,
                             const Job& job);
/// The output for whitened noise alone.
Eigen::VectorXf noiseGain(const SpatialFilter& filter, const Job& job);

/// A kernel along one axis through a point.
struct Profile {
  std::vector<double> offsets;
  std::vector<double> values;  ///< As shares of the kernel's peak.
};

struct KernelShape {
  Point peak = Point::Zero();
  double peakError = 0;
  /// The full width at half maximum through the peak: the mean of x, y and z. It needs a lattice.
  std::optional<double> width;
  bool widthReachesEdge = false;    ///< Then the true width is greater.
  double spread = 0;                ///< The root mean square distance from the source, weighted by kernel².
  std::array<Profile, 3> profiles;  ///< Through the source.
};

KernelShape measureKernel(const SourceSpace& space, const Eigen::VectorXf& kernel, Index point);

}  // namespace sourcescope
