#include "core/numeric/small_matrix.h"

#include <Eigen/Eigenvalues>
#include <cmath>

namespace sourcescope {

namespace {

Block planeBlock(double first, double off, double second, double divisor) {
  const double scale = 1 / divisor;
  Block block = Block::Zero();
  block(0, 0) = scale * first;
  block(0, 1) = block(1, 0) = scale * off;
  block(1, 1) = scale * second;
  return block;
}

}  // namespace

BlockEigensystem blockEigensystem(const Block& symmetric, int components) {
  if (components == 3) {
    Eigen::SelfAdjointEigenSolver<Block> solver;
    solver.computeDirect(symmetric);
    return {solver.eigenvalues().reverse(), solver.eigenvectors().rowwise().reverse()};
  }
  if (components == 1) return {{symmetric(0, 0), 0, 0}, Eigen::Vector3d(1, 0, 0).asDiagonal()};
  const double mean = (symmetric(0, 0) + symmetric(1, 1)) / 2;
  const double half = (symmetric(0, 0) - symmetric(1, 1)) / 2;
  const double off = symmetric(0, 1);
  const double radius = std::sqrt(half * half + off * off);
  Eigen::Vector2d first =
      half >= 0 ? Eigen::Vector2d(half + radius, off) : Eigen::Vector2d(off, radius - half);
  first = radius > 0 ? first.normalized() : Eigen::Vector2d(1, 0);
  BlockEigensystem system{{mean + radius, mean - radius, 0}, Block::Zero()};
  system.vectors.topLeftCorner<2, 2>() << first.x(), -first.y(), first.y(), first.x();
  return system;
}

Block blockPower(const Block& symmetric, int components, Power power) {
  constexpr double kNull = 2e-7;
  // The iterative methods ask for every point's in every pass, and a regular block needs no eigenvectors.
  if (components == 2) {
    const double a = symmetric(0, 0);
    const double b = symmetric(0, 1);
    const double c = symmetric(1, 1);
    const double determinant = a * c - b * b;
    if (a > 0 && determinant > kNull * (a + c) * (a + c)) {
      const double shift = power == Power::Inverse ? 0 : std::sqrt(determinant);
      const double size = power == Power::Inverse ? determinant : std::sqrt(a + c + 2 * shift);
      if (power == Power::Root) return planeBlock(a + shift, b, c + shift, size);
      return planeBlock(c + shift, -b, a + shift, power == Power::Inverse ? size : size * shift);
    }
  } else if (components == 3 && power == Power::Inverse) {
    const double trace = symmetric.trace();
    // The least eigenvalue is then at least 4 · determinant / trace².
    if (trace > 0 && 4 * symmetric.determinant() > kNull * trace * trace * trace) return symmetric.inverse();
  }
  const BlockEigensystem system = blockEigensystem(symmetric, components);
  Block result = Block::Zero();
  for (int i = 0; i < components; ++i) {
    const double value = system.values[i];
    if (!(value > kNull * system.values[0] && value > 0)) break;
    const double base = power == Power::Inverse ? value : std::sqrt(value);
    const double factor = power == Power::Root ? base : 1 / base;
    result.noalias() += (factor * system.vectors.col(i)) * system.vectors.col(i).transpose();
  }
  return result;
}

Eigen::Vector3d bestDirection(const Block& numerator, const Block& denominator, int components) {
  const Block whiten = blockPower(denominator, components, Power::InverseRoot);
  const Block ratio = whiten * numerator * whiten;
  Eigen::Vector3d direction = (whiten * blockEigensystem(ratio, components).vectors.col(0)).normalized();
  Eigen::Index largest = 0;
  direction.cwiseAbs().maxCoeff(&largest);
  return direction[largest] < 0 ? Eigen::Vector3d(-direction) : direction;
}

}  // namespace sourcescope
