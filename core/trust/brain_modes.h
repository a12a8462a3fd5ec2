#pragma once

#include "core/inverse/problem.h"
#include "core/inverse/spatial_filter.h"

namespace sourcescope {

/// The few dozen field patterns that brain sources make most strongly. The checks of a result work in them,
/// which makes them quick and the same for every method.
struct BrainModes {
  Eigen::MatrixXd fromWhitened;  ///< Modes × rank.
  Eigen::VectorXd strengths;     ///< The gram matrix's eigenvalues, on the scale of λ².
  std::shared_ptr<const LeadField> field;

  /// sLORETA within the modes.
  [[nodiscard]] SpatialFilter standardised(double regularisation, const Job& job) const;
};

/// With `asIfWhite` the whitening is undone: one that was fitted to a baseline makes that baseline look
/// quiet.
BrainModes findBrainModes(const InverseProblem& problem, const PreparedData& data, bool asIfWhite,
                          const Job& job);

/// About `count` of `points`, evenly spread over their numbers.
std::vector<Index> thinnedPoints(Index points, Index count);

}  // namespace sourcescope
