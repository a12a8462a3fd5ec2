#include "core/statistics/neighbours.h"

#include <numeric>

#include "core/geometry/mesh.h"
#include "core/numeric/statistics.h"

namespace sourcescope {
namespace {

// The triangles on the underside of the points' hull, once these are lifted onto a paraboloid.
std::vector<Neighbours::Pair> delaunayEdges(const Eigen::Matrix2Xd& sites) {
  const Index count = sites.cols();
  std::vector<Neighbours::Pair> edges;
  if (count < 4) {
    for (int i = 0; i < count; ++i) edges.emplace_back(i, (i + 1) % count);
    return edges;
  }
  Points lifted(3, count);
  lifted.topRows<2>() = sites;
  lifted.row(2) = sites.colwise().squaredNorm();
  const Eigen::Matrix3Xi hull = convexHull(lifted);
  for (const auto corners : hull.colwise()) {
    if (areaVector({lifted.col(corners[0]), lifted.col(corners[1]), lifted.col(corners[2])}).z() >= 0)
      continue;
    for (int k = 0; k < 3; ++k) edges.emplace_back(corners[k], corners[(k + 1) % 3]);
  }
  return edges;
}

}  // namespace

Neighbours::Neighbours(Index points, std::vector<Pair> pairs) : starts_(points + 1) {
  std::erase_if(pairs, [](const Pair& pair) { return pair.first == pair.second; });
  for (size_t i = 0, given = pairs.size(); i < given; ++i) pairs.push_back({pairs[i].second, pairs[i].first});
  std::ranges::sort(pairs);
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  for (const auto& [point, other] : pairs) {
    ++starts_[point + 1];
    others_.push_back(other);
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
}

std::vector<Neighbours::Pair> Neighbours::pairs() const {
  std::vector<Pair> all;
  for (int point = 0; point < size(); ++point) {
    for (const int other : around(point)) {
      if (point < other) all.emplace_back(point, other);
    }
  }
  return all;
}

Neighbours neighboursIn(const SourceSpace& space) {
  std::vector<Neighbours::Pair> pairs;
  for (int point = 0; point < space.size(); ++point) {
    if (const std::optional<Lattice>& lattice = space.lattice; lattice) {
      for (const auto& other : lattice->faceNeighbours(lattice->cellAt(space.points.col(point)))) {
        if (other) pairs.emplace_back(point, *other);
      }
    } else {
      for (const Index other : space.neighbours(point)) pairs.emplace_back(point, other);
    }
  }
  return {space.size(), std::move(pairs)};
}

Neighbours neighboursAmongSensors(const Eigen::Matrix2Xf& flat, const Points& positions) {
  constexpr double kLongestEdge = 2;  // times the median
  std::vector<std::vector<int>> sites;
  std::vector<Neighbours::Pair> pairs;
  for (int sensor = 0; sensor < positions.cols(); ++sensor) {
    auto site = std::ranges::find_if(sites, [&](const std::vector<int>& members) {
      return (positions.col(members.front()) - positions.col(sensor)).norm() < kMillimetre;
    });
    if (site == sites.end()) site = sites.emplace(site);
    for (const int other : *site) pairs.emplace_back(sensor, other);
    site->push_back(sensor);
  }
  Eigen::Matrix2Xd places(2, sites.size());
  for (Index i = 0; i < places.cols(); ++i) places.col(i) = flat.col(sites[i].front()).cast<double>();
  const std::vector<Neighbours::Pair> edges = delaunayEdges(places);
  Eigen::VectorXd lengths(edges.size());
  for (Index i = 0; i < lengths.size(); ++i)
    lengths[i] =
        (positions.col(sites[edges[i].first].front()) - positions.col(sites[edges[i].second].front())).norm();
  const double longest = edges.empty() ? 0 : kLongestEdge * median(lengths);
  for (Index i = 0; i < lengths.size(); ++i) {
    if (lengths[i] > longest) continue;
    for (const int one : sites[edges[i].first]) {
      for (const int other : sites[edges[i].second]) pairs.emplace_back(one, other);
    }
  }
  return {positions.cols(), std::move(pairs)};
}

}  // namespace sourcescope
