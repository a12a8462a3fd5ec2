#pragma once

#include "core/base/job.h"
#include "core/statistics/neighbours.h"

namespace sourcescope {

/// The direction at each point that holds most of the subjects' currents. Neighbours point the same way, and
/// the strongest point's leads out of the head. `vectors` has three rows for each test and a column for each
/// subject.
///
/// It does not depend on the subjects' signs or order, so tests of the currents along it stay exact.
Eigen::Matrix3Xf mainDirections(const Eigen::MatrixXf& vectors, const SourceSpace& space,
                                const Neighbours& neighbours, const Job& job = {});

/// One row for each test.
Eigen::MatrixXf alongDirections(const Eigen::MatrixXf& vectors, const Eigen::Matrix3Xf& directions);

}  // namespace sourcescope
