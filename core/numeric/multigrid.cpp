#include "core/numeric/multigrid.h"

#include <Eigen/SparseCore>
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <span>

#include "core/numeric/kernels.h"

namespace sourcescope {

namespace {

using SparseRows = Eigen::SparseMatrix<float, Eigen::RowMajor>;
using LaneSums = std::array<float, Multigrid::kLanes>;

// A little over-relaxation smooths better in three dimensions.
constexpr float kRelaxation = 1.15F;

[[gnu::always_inline]] inline LaneSums rowTimes(const SparseRows& matrix, Index row, const float* x) {
  LaneSums sums{};
  for (int entry = matrix.outerIndexPtr()[row]; entry < matrix.outerIndexPtr()[row + 1]; ++entry) {
    const float weight = matrix.valuePtr()[entry];
    const float* other = x + Index{Multigrid::kLanes} * matrix.innerIndexPtr()[entry];
#pragma omp simd
    for (int lane = 0; lane < Multigrid::kLanes; ++lane) sums[lane] += weight * other[lane];
  }
  return sums;
}

// `target` = `start` + `sign` · `matrix` · x, where a null `start` is zero.
SOURCESCOPE_VECTORISED
void addSparseProduct(const float* start, float sign, const SparseRows& matrix, const float* x,
                      float* target) {
  const LaneSums zeros{};
  for (Index row = 0; row < matrix.rows(); ++row, target += Multigrid::kLanes) {
    const LaneSums sums = rowTimes(matrix, row, x);
    const float* own = start != nullptr ? start + Multigrid::kLanes * row : zeros.data();
#pragma omp simd
    for (int lane = 0; lane < Multigrid::kLanes; ++lane) target[lane] = own[lane] + sign * sums[lane];
  }
}

SOURCESCOPE_VECTORISED
void relaxRows(const SparseRows& matrix, std::span<const int> order, const float* steps, const float* right,
               float* x) {
  for (const Index row : order) {
    const LaneSums sums = rowTimes(matrix, row, x);
    const Index first = Multigrid::kLanes * row;
    const float step = steps[row];
#pragma omp simd
    for (int lane = 0; lane < Multigrid::kLanes; ++lane)
      x[first + lane] += step * (right[first + lane] - sums[lane]);
  }
}

class CellNumbers {
 public:
  explicit CellNumbers(const Eigen::Matrix3Xi& cells)
      : shape_(cells.rowwise().maxCoeff().array() + 1), numbers_(shape_.cast<Index>().prod(), -1) {
    for (int i = 0; i < cells.cols(); ++i) numbers_[offsetOf(cells.col(i))] = i;
  }

  // Negative for a cell that is not in the set.
  [[nodiscard]] int at(const Eigen::Vector3i& cell) const {
    return cell.minCoeff() >= 0 && (shape_ - cell).minCoeff() > 0 ? numbers_[offsetOf(cell)] : -1;
  }

 private:
  [[nodiscard]] Index offsetOf(const Eigen::Vector3i& cell) const {
    return cell.x() + Index{shape_.x()} * (cell.y() + Index{shape_.y()} * cell.z());
  }

  Eigen::Vector3i shape_;
  std::vector<int> numbers_;
};

// A row for each of `centres`, with `weightOf` each cell of the set about it.
template <typename Weight>
SparseRows stencilRows(const Eigen::Matrix3Xi& centres, const Eigen::Matrix3Xi& cells,
                       const Weight& weightOf) {
  const CellNumbers numbers(cells);
  std::vector<Eigen::Triplet<float>> entries;
  for (int row = 0; row < centres.cols(); ++row) {
    for (int code = 0; code < 27; ++code) {
      const Eigen::Vector3i offset(code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1);
      const float weight = weightOf(offset.squaredNorm());
      const int other = weight == 0 ? -1 : numbers.at(centres.col(row) + offset);
      if (other >= 0) entries.emplace_back(row, other, weight);
    }
  }
  SparseRows rows(centres.cols(), cells.cols());
  rows.setFromTriplets(entries.begin(), entries.end());
  return rows;
}

// Like the two colours of a chessboard, so that no cell waits for the last; and slab by slab, for the cache.
std::vector<int> sweepOrder(const Eigen::Matrix3Xi& cells) {
  std::vector<int> order(cells.cols());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int i) { return 2 * cells(2, i) + 3 * (cells.col(i).sum() % 2); });
  return order;
}

}  // namespace

struct Multigrid::Level {
  SparseRows matrix;
  Eigen::VectorXf steps;
  std::vector<int> order;
  SparseRows down;  // to the next level; the last has none
  SparseRows up;
};

struct Multigrid::Scratch {
  Functions residual;
  Functions coarseRight;
  Functions correction;
};

Multigrid::Multigrid(const Eigen::Matrix3Xi& finest) {
  Eigen::Matrix3Xi cells = finest;
  SparseRows matrix = stencilRows(cells, cells, [](int steps) {
    return steps == 0 ? 6.F : steps == 1 ? -1.F : 0.F;
  });
  while (true) {
    Level& level = levels_.emplace_back(
        Level{matrix, kRelaxation * matrix.diagonal().cwiseInverse(), sweepOrder(cells)});
    std::vector<Index> even;
    for (Index i = 0; i < cells.cols(); ++i) {
      if (cells(0, i) % 2 + cells(1, i) % 2 + cells(2, i) % 2 == 0) even.push_back(i);
    }
    if (even.empty() || cells.cols() < 8) break;
    const Eigen::Matrix3Xi kept = cells(Eigen::all, even);
    level.down = stencilRows(kept, cells, [](int steps) { return std::ldexp(1.F, -steps); });
    level.up = level.down.transpose();
    matrix = SparseRows(level.down * level.matrix) * level.up;
    cells = kept / 2;
  }
  // Rounding hides a solution's error in its residual. So the cycles are counted here, where the error is x.
  constexpr float kErrorLeft = 1e-5F;
  std::vector<Scratch> scratch(levels_.size());
  const Functions zero = Functions::Zero(kLanes, finest.cols());
  Functions x = Functions::Ones(kLanes, finest.cols());
  for (; x.row(0).square().mean() > kErrorLeft * kErrorLeft; ++cycles_) cycle(0, zero, x, scratch);
}

Multigrid::~Multigrid() = default;

void Multigrid::cycle(size_t depth, const Functions& right, Functions& x,
                      std::vector<Scratch>& scratch) const {
  const Level& level = levels_[depth];
  const auto relax = [&] {
    relaxRows(level.matrix, level.order, level.steps.data(), right.data(), x.data());
  };
  relax();
  if (depth + 1 < levels_.size()) {
    Scratch& own = scratch[depth];
    own.residual.resize(kLanes, x.cols());
    own.coarseRight.resize(kLanes, level.down.rows());
    own.correction.setZero(kLanes, level.down.rows());
    addSparseProduct(right.data(), -1, level.matrix, x.data(), own.residual.data());
    addSparseProduct(nullptr, 1, level.down, own.residual.data(), own.coarseRight.data());
    cycle(depth + 1, own.coarseRight, own.correction, scratch);
    addSparseProduct(x.data(), 1, level.up, own.correction.data(), x.data());
  }
  relax();
}

Multigrid::Functions Multigrid::solve(const Functions& right, const Job& job) const {
  std::vector<Scratch> scratch(levels_.size());
  Functions x = Functions::Zero(kLanes, right.cols());
  for (int done = 0; done < cycles_; ++done) {
    job.throwIfStopped();
    cycle(0, right, x, scratch);
  }
  return x;
}

}  // namespace sourcescope
