#pragma once

#include <Eigen/Core>
#include <vector>

#include "core/numeric/parallel.h"

namespace sourcescope {

/// Solves 6 xᵢ − Σ xⱼ = bᵢ on any set of a lattice's cells, where j runs over the cells that share a face
/// with i. Its time grows as the number of cells does. The coarser systems are Galerkin's, with which it
/// converges whatever holes the set has.
class Multigrid {
 public:
  static constexpr int kLanes = 16;
  /// Sixteen functions, one column a cell.
  using Functions = Eigen::Array<float, kLanes, Eigen::Dynamic>;

  /// The cells differ, and their indices are not negative.
  explicit Multigrid(const Eigen::Matrix3Xi& finest);
  ~Multigrid();

  /// Several threads may call it.
  [[nodiscard]] Functions solve(const Functions& right, const Job& job) const;

 private:
  struct Level;
  struct Scratch;
  void cycle(size_t depth, const Functions& right, Functions& x, std::vector<Scratch>& scratch) const;

  std::vector<Level> levels_;  // the finest first
  int cycles_ = 0;
};

}  // namespace sourcescope
