#pragma once

#include <vector>

#include "core/inverse/lead_forms.h"

namespace sourcescope {

/// Divides the points into compact groups of nearly one size, which is at most `size`.
std::vector<std::vector<Index>> groupNeighbours(const Points& points, Index size);

/// Neighbouring points have nearly the same fields, so a few patterns make up those of hundreds:
/// L ≈ `patterns` · `weights`.
struct PointGroup {
  std::vector<Index> points;
  Eigen::MatrixXf patterns;  ///< Orthonormal, the most needed first.
  Eigen::MatrixXf weights;   ///< Patterns × (components · points).
  /// Entry k is the mean square of the relative error that the first k patterns leave.
  Eigen::VectorXd errors;
};

using PointGroups = std::vector<PointGroup>;

/// `norms` is Lᵀ L. There are no groups where they would save nothing: with few points or few channels.
PointGroups groupLeadField(const LeadField& field, const Blocks& norms, const Points& points, const Job& job);

/// The orthonormal directions that hold most of `columns`, strongest first, and the power along each.
struct LeadingPatterns {
  Eigen::MatrixXf patterns;
  Eigen::MatrixXf weights;  ///< Of the columns.
  Eigen::VectorXd powers;
};

/// As many as `mixtures` has columns, which are random (Halko, Martinsson and Tropp 2011).
LeadingPatterns leadingPatterns(const Eigen::MatrixXf& columns,
                                const Eigen::Ref<const Eigen::MatrixXf>& mixtures);

}  // namespace sourcescope
