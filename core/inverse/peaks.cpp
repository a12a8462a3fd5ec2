#include "core/inverse/peaks.h"

#include <algorithm>

namespace sourcescope {

namespace {

// Of two equal neighbours the first counts.
bool outranks(const Eigen::VectorXf& values, Index a, Index b) {
  return values[a] > values[b] || (values[a] == values[b] && a < b);
}

bool isLatticeMaximum(const Lattice& lattice, const Cell& cell, const Eigen::VectorXf& values, Index point) {
  for (int offset = 0; offset < 27; ++offset) {
    // Starting from the middle visits the nearest in memory first, and most points fail at once.
    const int code = (offset + 12) % 27;
    const auto other = lattice.pointIn(cell + Cell(code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1));
    if (other && outranks(values, *other, point)) return false;
  }
  return true;
}

bool isScatteredMaximum(const Points& points, const Eigen::VectorXf& values, Index point) {
  constexpr double kReach = 0.015;
  for (Index other = 0; other < points.cols(); ++other) {
    if (outranks(values, other, point) &&
        (points.col(other) - points.col(point)).squaredNorm() < kReach * kReach) {
      return false;
    }
  }
  return true;
}

}  // namespace

std::vector<Index> localMaxima(const SourceSpace& space, const Eigen::VectorXf& values, Index most) {
  std::vector<Index> maxima;
  for (Index point = 0; point < values.size(); ++point) {
    if (!(values[point] > 0)) continue;
    const auto& lattice = space.lattice;
    if (lattice ? isLatticeMaximum(*lattice, lattice->cellAt(space.points.col(point)), values, point)
                : isScatteredMaximum(space.points, values, point)) {
      maxima.push_back(point);
    }
  }
  std::ranges::sort(maxima, [&](Index a, Index b) { return outranks(values, a, b); });
  maxima.resize(std::min(most, std::ssize(maxima)));
  return maxima;
}

}  // namespace sourcescope
