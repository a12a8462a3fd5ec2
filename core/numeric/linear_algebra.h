#pragma once

#include <Eigen/Core>

#include "core/numeric/parallel.h"

namespace sourcescope {

/// A symmetric matrix as vectors · diag(values) · vectorsᵀ, largest value first.
struct Eigensystem {
  Eigen::VectorXd values;
  Eigen::MatrixXd vectors;
};

/// Reads the lower triangle only.
Eigensystem eigensystem(Eigen::MatrixXd symmetric);

/// Of a symmetric positive semi-definite matrix, by power iteration.
double largestEigenvalue(const Eigen::MatrixXd& symmetric);

/// The lower-triangular C⁻¹ with C Cᵀ = `positiveDefinite`, so that the inverse is C⁻ᵀ C⁻¹.
Eigen::MatrixXd inverseCholeskyFactor(Eigen::MatrixXd positiveDefinite);

/// The minimum-norm least-squares solution of a · x = b.
Eigen::MatrixXd solveLeastSquares(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b);

/// Uninitialised, for megabytes that are about to be filled.
Eigen::MatrixXf largeMatrix(Index rows, Index columns);

/// left · right on all cores, for a `right` with many columns.
Eigen::MatrixXf multiplyWide(const Eigen::MatrixXf& left, const Eigen::MatrixXf& right, const Job& job);

/// The mean of x xᵀ over the columns x of `samples`.
Eigen::MatrixXd secondMoment(const Eigen::Ref<const Eigen::MatrixXf>& samples, const Job& job = {});

/// F with F Fᵀ = a symmetric positive semi-definite matrix.
Eigen::MatrixXd squareRootFactor(Eigen::MatrixXd symmetric);

/// The same, lower triangular and ten times as quick. The diagonal is raised by a rounding error where the
/// matrix is singular.
Eigen::MatrixXd choleskyFactor(const Eigen::MatrixXd& symmetric);

/// F with F Fᵀ = secondMoment(samples) and no more columns than rows.
Eigen::MatrixXd secondMomentFactor(const Eigen::Ref<const Eigen::MatrixXf>& samples, const Job& job = {});

/// A lower triangular C with Cᵀ C = `symmetric`, as nearly as `choleskyFactor` is.
Eigen::MatrixXd lowerRoot(const Eigen::MatrixXd& symmetric);

/// Cᵀ C for a `lower` triangular C.
Eigen::MatrixXd inverseFromFactor(Eigen::MatrixXd lower);

/// The product with a `lower` triangular matrix.
Eigen::MatrixXf multiplyLower(const Eigen::MatrixXf& lower, Eigen::MatrixXf right);

/// As `multiplyWide`, without a second matrix of that size. `left` has no more rows than columns.
void multiplyInPlace(const Eigen::MatrixXf& left, Eigen::MatrixXf& right, const Job& job);

/// As many orthonormal columns, which span these. There must be no more columns than rows.
Eigen::MatrixXf orthonormalColumns(Eigen::MatrixXf columns);

}  // namespace sourcescope
