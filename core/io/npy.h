#pragma once

#include <Eigen/Core>

#include "core/io/files.h"

namespace sourcescope {

/// Writes NumPy's .npy, version 1, in double precision.
void saveNpyMatrix(const Path& path, const Eigen::MatrixXd& matrix);
void saveNpyVector(const Path& path, const Eigen::VectorXd& vector);

}  // namespace sourcescope
