#pragma once

#include <Eigen/Core>

#include "core/io/files.h"

namespace sourcescope {

/// Writes NumPy's .npy, version 1, in double precision.
void saveNpyMatrix(const Path& path, const Eigen::MatrixXd& matrix);
/// A matrix that is never held whole: it asks for each column in turn.
void saveNpyColumns(const Path& path, Eigen::Index rows, Eigen::Index columns,
                    const std::function<Eigen::VectorXf(Eigen::Index)>& columnAt);
void saveNpyVector(const Path& path, const Eigen::VectorXd& vector);

}  // namespace sourcescope
