#pragma once

#include <memory>
#include "core/base/job.h"
#include "core/data/source_space.h"
#include "core/numeric/multigrid.h"

namespace sourcescope {

/// The discrete Laplacian B of a source space, made invertible.
///
/// On a grid (B x)ᵢ = 6 xᵢ − Σ xⱼ over the six nearest points, with zero beyond the grid. A closed mesh has
/// no such boundary, so there (B x)ᵢ = κ xᵢ + Σ (xᵢ − xⱼ) over the edges, with κ = (mean edge /
/// kMeshLength)².
class Laplacian {
 public:
  /// About how far B⁻¹ spreads a value along a mesh, however fine that is.
  static constexpr double kMeshLength = 10 * kMillimetre;
  static constexpr int kLanes = Multigrid::kLanes;
  /// Sixteen functions on the source points, one column a point.
  using Functions = Multigrid::Functions;

  /// Of a grid or a mesh.
  explicit Laplacian(const SourceSpace& space);

  /// B⁻¹ of each function. Several threads may call it.
  [[nodiscard]] Functions solve(const Functions& right, const Job& job) const;

 private:
  struct MeshFactors;

  std::shared_ptr<const MeshFactors> mesh_;
  std::shared_ptr<const Multigrid> grid_;
};

}  // namespace sourcescope
