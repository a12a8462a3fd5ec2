#pragma once

#include "core/inverse/problem.h"

namespace sourcescope {

/// The lead field and the data in some of the dimensions.
struct ReducedSpace {
  std::shared_ptr<const LeadField> field;
  Eigen::MatrixXd factor;
};

/// For the iterations that only shape a prior: without the dimensions that are negligible beside λ². `factor`
/// is in the basis. Of one sample it also keeps its own direction among those, which takes the error from the
/// order of √(eigenvalue / λ²) to its square.
ReducedSpace strongSpace(const Eigenbasis& basis, const Eigen::MatrixXd& factor, double regularisation,
                         const Job& job);

}  // namespace sourcescope
