#include "core/inverse/point_groups.h"

#include <Eigen/Geometry>
#include <numeric>
#include <span>

#include "core/numeric/linear_algebra.h"
#include "core/numeric/random.h"

namespace sourcescope {

namespace {

constexpr Index kMostPatterns = 96;
constexpr Index kFewestGroupedPoints = 4000;

void halveGroup(const Points& points, std::span<Index> members, Index count,
                std::vector<std::vector<Index>>& groups) {
  if (count == 1) {
    std::ranges::sort(groups.emplace_back(members.begin(), members.end()));
    return;
  }
  Eigen::AlignedBox3d box;
  for (const Index member : members) box.extend(points.col(member));
  Index axis = 0;
  box.sizes().maxCoeff(&axis);
  const Index cut = std::ssize(members) * (count / 2) / count;
  std::ranges::nth_element(members, members.begin() + cut, {},
                           [&](Index member) { return std::pair(points(axis, member), member); });
  halveGroup(points, members.first(cut), count / 2, groups);
  halveGroup(points, members.subspan(cut), count - count / 2, groups);
}

PointGroup describeGroup(const LeadField& field, const Blocks& norms, std::vector<Index> points,
                         const Eigen::MatrixXf& mixtures) {
  const int components = field.components;
  // Filters invert a point's forms, so a deep point or a weak direction must be as exact as a strong one.
  Eigen::MatrixXf even(field.gain.rows(), components * std::ssize(points));
  for (Index i = 0; i < std::ssize(points); ++i) {
    mixColumns(field.at(points[i]), blockPower(norms[points[i]], components, Power::InverseRoot),
               even.middleCols(i * components, components));
  }
  LeadingPatterns leading = leadingPatterns(even, mixtures.topRows(even.cols()));
  PointGroup group{std::move(points), std::move(leading.patterns),
                   Eigen::MatrixXf(leading.weights.rows(), even.cols()), Eigen::VectorXd(kMostPatterns + 1)};
  for (Index i = 0; i < std::ssize(group.points); ++i) {
    mixColumns(leading.weights.middleCols(i * components, components),
               blockPower(norms[group.points[i]], components, Power::Root),
               group.weights.middleCols(i * components, components));
  }
  // The last few patterns, which random mixtures catch only in part, stand in for those beyond.
  group.errors[kMostPatterns] = 4 * leading.powers.tail(8).sum();
  for (Index k = kMostPatterns; k > 0; --k) group.errors[k - 1] = group.errors[k] + leading.powers[k - 1];
  group.errors /= static_cast<double>(even.cols());
  return group;
}

}  // namespace

std::vector<std::vector<Index>> groupNeighbours(const Points& points, Index size) {
  std::vector<Index> members(points.cols());
  std::iota(members.begin(), members.end(), 0);
  std::vector<std::vector<Index>> groups;
  if (!members.empty()) halveGroup(points, members, (points.cols() + size - 1) / size, groups);
  return groups;
}

LeadingPatterns leadingPatterns(const Eigen::MatrixXf& columns,
                                const Eigen::Ref<const Eigen::MatrixXf>& mixtures) {
  const Eigen::MatrixXf span = orthonormalColumns(columns * mixtures);
  const Eigen::MatrixXf within = span.transpose() * columns;
  const Eigensystem system = eigensystem(static_cast<double>(columns.cols()) * secondMoment(within));
  const Eigen::MatrixXf turn = system.vectors.cast<float>();
  return {span * turn, turn.transpose() * within, system.values.cwiseMax(0)};
}

PointGroups groupLeadField(const LeadField& field, const Blocks& norms, const Points& points,
                           const Job& job) {
  if (field.points() < kFewestGroupedPoints || field.gain.rows() <= kMostPatterns) return {};
  const Index size = std::clamp<Index>(field.points() / 64, 512 / field.components, 1024);
  std::vector<std::vector<Index>> members = groupNeighbours(points, size);
  const Eigen::MatrixXf mixtures = Random(1).normals(size * field.components, kMostPatterns).cast<float>();
  PointGroups groups(members.size());
  forEachBlock(std::ssize(groups), 1, job, [&](Index i, Index) {
    groups[i] = describeGroup(field, norms, std::move(members[i]), mixtures);
  });
  return groups;
}

}  // namespace sourcescope
