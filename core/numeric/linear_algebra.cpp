#include "core/numeric/linear_algebra.h"

#include <algorithm>
#include <cmath>

#include "core/numeric/lapack.h"
#include "core/platform/memory.h"

namespace sourcescope {

using Eigen::MatrixXd;
using Eigen::MatrixXf;
using Eigen::VectorXd;

Eigensystem eigensystem(MatrixXd symmetric) {
  const auto size = static_cast<int>(symmetric.rows());
  VectorXd values(size);
  if (size > 0 &&
      LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', size, symmetric.data(), size, values.data()) != 0) {
    throw InputError("A matrix could not be diagonalised. Check the data for extreme values.");
  }
  return {values.reverse(), symmetric.rowwise().reverse()};
}

double largestEigenvalue(const MatrixXd& symmetric) {
  VectorXd vector = symmetric.diagonal().cwiseSqrt();
  double value = 0;
  for (int step = 0; step < 200; ++step) {
    vector = symmetric * vector.normalized();
    const double previous = std::exchange(value, vector.norm());
    if (std::abs(value - previous) <= 1e-7 * value) break;
  }
  return value;
}

MatrixXd inverseCholeskyFactor(MatrixXd positiveDefinite) {
  const auto size = static_cast<int>(positiveDefinite.rows());
  if (LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', size, positiveDefinite.data(), size) != 0 ||
      LAPACKE_dtrtri(LAPACK_COL_MAJOR, 'L', 'N', size, positiveDefinite.data(), size) != 0) {
    throw InputError("The gram matrix is singular. Raise the regularisation.");
  }
  positiveDefinite.triangularView<Eigen::StrictlyUpper>().setZero();
  return positiveDefinite;
}

MatrixXd inverseFromFactor(MatrixXd lower) {
  const auto size = static_cast<int>(lower.rows());
  LAPACKE_dlauum_work(LAPACK_COL_MAJOR, 'L', size, lower.data(), size);
  return lower.selfadjointView<Eigen::Lower>();
}

MatrixXf multiplyLower(const MatrixXf& lower, MatrixXf right) {
  const auto size = static_cast<int>(lower.rows());
  cblas_strmm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, size,
              static_cast<int>(right.cols()), 1, lower.data(), size, right.data(), size);
  return right;
}

MatrixXf orthonormalColumns(MatrixXf columns) {
  const auto rows = static_cast<int>(columns.rows());
  const auto count = static_cast<int>(columns.cols());
  // LAPACK's plain QR takes a narrow matrix one column at a time, which is several times slower.
  MatrixXf reflection(count, count);
  LAPACKE_sgeqrt3_work(LAPACK_COL_MAJOR, rows, count, columns.data(), rows, reflection.data(), count);
  reflection.triangularView<Eigen::StrictlyLower>().setZero();
  columns.triangularView<Eigen::StrictlyUpper>().setZero();
  columns.diagonal().setOnes();
  return MatrixXf::Identity(rows, count) - columns * (reflection * columns.topRows(count).transpose());
}

MatrixXd solveLeastSquares(const MatrixXd& a, const MatrixXd& b) {
  const auto rows = static_cast<int>(a.rows());
  const auto columns = static_cast<int>(a.cols());
  MatrixXd factored = a;
  MatrixXd solution = MatrixXd::Zero(std::max(rows, columns), b.cols());
  solution.topRows(rows) = b;
  VectorXd singularValues(std::min(rows, columns));
  int rank = 0;
  if (LAPACKE_dgelss(LAPACK_COL_MAJOR, rows, columns, static_cast<int>(b.cols()), factored.data(), rows,
                     solution.data(), static_cast<int>(solution.rows()), singularValues.data(), 1e-13,
                     &rank) != 0) {
    throw InputError("A least-squares problem has no solution. Check the data for extreme values.");
  }
  return solution.topRows(columns);
}

MatrixXf largeMatrix(Index rows, Index columns) {
  MatrixXf matrix(rows, columns);
  preferLargePages(matrix.data(), sizeof(float) * matrix.size());
  return matrix;
}

MatrixXf multiplyWide(const MatrixXf& left, const MatrixXf& right, const Job& job) {
  MatrixXf product = largeMatrix(left.rows(), right.cols());
  forEachBlock(right.cols(), 1024, job, [&](Index first, Index count) {
    product.middleCols(first, count).noalias() = left * right.middleCols(first, count);
  });
  return product;
}

void multiplyInPlace(const MatrixXf& left, MatrixXf& right, const Job& job) {
  const Index rows = left.rows();
  const Index columns = right.cols();
  forEachBlock(columns, 1024, job, [&](Index first, Index count) {
    right.block(0, first, rows, count) = left * right.middleCols(first, count);
  });
  if (rows == right.rows()) return;
  for (Index column = 1; column < columns; ++column)
    std::copy_n(right.col(column).data(), rows, right.data() + rows * column);
  // Only a single row can be shortened without a copy.
  right.resize(1, right.size());
  right.conservativeResize(1, rows * columns);
  right.resize(rows, columns);
}

// Eigen's own triangular product copies both sides twice.
MatrixXd secondMoment(const Eigen::Ref<const MatrixXf>& samples, const Job& job) {
  constexpr Index kBlock = 2048;
  MatrixXd sum = MatrixXd::Zero(samples.rows(), samples.rows());
  for (Index first = 0; first < samples.cols(); first += kBlock) {
    job.throwIfStopped();
    const MatrixXd block = samples.middleCols(first, std::min(kBlock, samples.cols() - first)).cast<double>();
    sum.selfadjointView<Eigen::Lower>().rankUpdate(block, 1.0 / static_cast<double>(samples.cols()));
  }
  return sum.selfadjointView<Eigen::Lower>();
}

MatrixXd squareRootFactor(MatrixXd symmetric) {
  const Eigensystem system = eigensystem(std::move(symmetric));
  return system.vectors * system.values.cwiseMax(0).cwiseSqrt().asDiagonal();
}

MatrixXd choleskyFactor(const MatrixXd& symmetric) {
  const auto size = static_cast<int>(symmetric.rows());
  const double largest = symmetric.diagonal().maxCoeff();
  if (largest == 0) return MatrixXd::Zero(size, size);
  for (const double share : {1e-12, 1e-9, 1e-6}) {
    MatrixXd factor = symmetric;
    factor.diagonal().array() += share * (symmetric.diagonal().array() + 1e-6 * largest);
    if (LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', size, factor.data(), size) == 0)
      return factor.triangularView<Eigen::Lower>();
  }
  throw InputError("A covariance has negative or infinite power. Check the data for extreme values.");
}

MatrixXd lowerRoot(const MatrixXd& symmetric) {
  return choleskyFactor(symmetric.reverse()).reverse().transpose();
}

MatrixXd secondMomentFactor(const Eigen::Ref<const MatrixXf>& samples, const Job& job) {
  if (samples.cols() <= samples.rows()) return samples.cast<double>() / std::sqrt(samples.cols());
  return squareRootFactor(secondMoment(samples, job));
}

}  // namespace sourcescope
