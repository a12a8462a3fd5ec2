#pragma once

#include <vector>
#include "core/forward/lead_field.h"
#include "core/numeric/gram_sum.h"
#include "core/numeric/parallel.h"
#include "core/numeric/small_matrix.h"

namespace sourcescope {

// The passes over a lead field from which every method is built. L is one point's rows × components.
// A "form" is a quadratic form Lᵀ A L, and a "root" R is a square root of a point's prior covariance R Rᵀ.

/// One block for each source point.
using Blocks = std::vector<Block>;

/// `blockAt(point)` for each point, on all cores.
template <typename BlockAt>
Blocks makeBlocks(Index points, const Job& job, const BlockAt& blockAt) {
  Blocks blocks(points);
  forEachBlock(points, 1024, job, [&](Index first, Index count) {
    for (Index point = first; point < first + count; ++point) blocks[point] = blockAt(point);
  });
  return blocks;
}

/// Lᵀ diag(weights) L.
Blocks diagonalForms(const LeadField& field, const Eigen::VectorXd& weights, const Job& job);
/// Lᵀ F Fᵀ L for the `factor` F. Here and below, a matrix with fewer rows stands for the first of L.
Blocks factorForms(const LeadField& field, const Eigen::MatrixXd& factor, const Job& job);
/// Lᵀ Cᵀ C L for a `lower` triangular C.
Blocks triangularForms(const LeadField& field, const Eigen::MatrixXd& lower, const Job& job);
/// Σ (L R)(L R)ᵀ over the points, where R is the point's entry in `roots`.
Eigen::MatrixXd weightedGram(const LeadField& field, const Blocks& roots, const Job& job);
/// Writes L R to `target`, for one point's adjacent columns L.
void mixColumns(const Eigen::Ref<const Eigen::MatrixXf>& lead, const Block& right,
                Eigen::Ref<Eigen::MatrixXf> target);

/// The same for consecutive points from `first`.
void mixColumns(const LeadField& field, const Blocks& right, Index first, Eigen::Ref<Eigen::MatrixXf> target);

}  // namespace sourcescope
