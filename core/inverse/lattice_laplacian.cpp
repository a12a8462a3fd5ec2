#include "core/inverse/lattice_laplacian.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace sourcescope {

LatticeLaplacian::LatticeLaplacian(const Lattice& lattice, const Points& points) {
  for (const int point : lattice.points) {
    if (point < 0) continue;
    const Cell cell = lattice.cellAt(points.col(point));
    std::array<int, 7>& stencil = stencils_.emplace_back();
    stencil[0] = point;
    for (int side = 0; side < 6; ++side) {
      const auto neighbour = lattice.pointIn(cell + (side < 3 ? 1 : -1) * Cell::Unit(side % 3));
      stencil.at(side + 1) = static_cast<int>(neighbour.value_or(points.cols()));
    }
  }
  // Young's optimal factor needs the radius of Jacobi's iteration, which is at most that of the lattice's box
  // and about that of a ball of as many points. The error then falls by the factor less 1 in each sweep.
  constexpr double kPi = std::numbers::pi;
  const double box = (kPi / (lattice.shape.cast<double>().array() + 1)).cos().mean();
  const double ballRadius = std::cbrt(0.75 * static_cast<double>(points.cols()) / kPi) + 1;
  const double jacobi = std::clamp(1 - std::pow(kPi / ballRadius, 2) / 6, 0.5, std::max(box, 0.5));
  const double relaxation = 2 / (1 + std::sqrt(1 - jacobi * jacobi));
  relaxation_ = static_cast<float>(relaxation);
  sweeps_ = static_cast<int>(std::log(1e-6) / std::log(relaxation - 1)) + lattice.shape.sum() / 6 + 2;
}

LatticeLaplacian::Functions LatticeLaplacian::solve(const Functions& right, const Job& job) const {
  Functions x = Functions::Zero(kLanes, right.cols() + 1);
  const float kept = 1 - relaxation_;
  const float taken = relaxation_ / 6;
  for (int sweep = 0; sweep < sweeps_; ++sweep) {
    job.throwIfStopped();
    for (const auto& [point, a, b, c, d, e, f] : stencils_) {
      x.col(point) = kept * x.col(point) + taken * (right.col(point) + x.col(a) + x.col(b) + x.col(c) +
                                                    x.col(f) + x.col(e) + x.col(d));
    }
  }
  return x.leftCols(right.cols());
}

}  // namespace sourcescope
