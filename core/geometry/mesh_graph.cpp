#include "core/geometry/mesh_graph.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <numeric>
#include <utility>

namespace sourcescope {
namespace {

Point doubledAreaVector(const Points& vertices, const Eigen::Vector3i& triangle) {
  const Point first = vertices.col(triangle[0]);
  return Point(vertices.col(triangle[1]) - first).cross(Point(vertices.col(triangle[2]) - first));
}

}  // namespace

MeshGraph::MeshGraph(Index vertices, const Eigen::Matrix3Xi& triangles) : starts_(vertices + 1, 0) {
  for (const int corner : std::span(triangles.data(), triangles.size())) starts_[corner + 1] += 2;
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  neighbours_.resize(starts_.back());
  std::vector<int> ends = starts_;
  const auto link = [&](int from, int to) {
    const int* first = neighbours_.data() + starts_[from];
    const int* last = neighbours_.data() + ends[from];
    if (from != to && std::find(first, last, to) == last) neighbours_[ends[from]++] = to;
  };
  for (Index triangle = 0; triangle < triangles.cols(); ++triangle) {
    for (int k = 0; k < 3; ++k) {
      link(triangles(k, triangle), triangles((k + 1) % 3, triangle));
      link(triangles(k, triangle), triangles((k + 2) % 3, triangle));
    }
  }
  int kept = 0;
  for (Index vertex = 0; vertex < vertices; ++vertex) {
    const int first = std::exchange(starts_[vertex], kept);
    for (int i = first; i < ends[vertex]; ++i) neighbours_[kept++] = neighbours_[i];
  }
  starts_.back() = kept;
  neighbours_.resize(kept);
}

Point MeshGraph::towardsNeighbours(const Points& points, Index vertex) const {
  Point sum = Point::Zero();
  for (const int other : around(vertex)) sum += points.col(other) - points.col(vertex);
  return sum / static_cast<double>(std::max<size_t>(around(vertex).size(), 1));
}

Eigen::VectorXd MeshGraph::smoothed(Eigen::VectorXd values, int passes) const {
  Eigen::VectorXd next(size());
  for (int pass = 0; pass < passes; ++pass) {
    for (Index vertex = 0; vertex < size(); ++vertex) {
      double sum = values[vertex];
      for (const int other : around(vertex)) sum += values[other];
      next[vertex] = sum / static_cast<double>(around(vertex).size() + 1);
    }
    values.swap(next);
  }
  return values;
}

std::vector<bool> MeshGraph::largestPart(const std::vector<bool>& members) const {
  std::vector<bool> left = members;
  std::vector<int> largest;
  for (int seed = 0; seed < size(); ++seed) {
    if (!left[seed]) continue;
    std::vector<int> part{seed};
    left[seed] = false;
    for (size_t i = 0; i < part.size(); ++i) {
      for (const int other : around(part[i])) {
        if (left[other]) part.push_back(other);
        left[other] = false;
      }
    }
    if (part.size() > largest.size()) largest.swap(part);
  }
  for (const int vertex : largest) left[vertex] = true;
  return left;
}

Points vertexNormals(const Points& vertices, const Eigen::Matrix3Xi& triangles) {
  Points normals = Points::Zero(3, vertices.cols());
  for (Index triangle = 0; triangle < triangles.cols(); ++triangle) {
    const Point normal = doubledAreaVector(vertices, triangles.col(triangle)).normalized();
    for (int k = 0; k < 3; ++k) normals.col(triangles(k, triangle)) += normal;
  }
  for (Index vertex = 0; vertex < normals.cols(); ++vertex) normals.col(vertex).normalize();
  return normals;
}

double surfaceArea(const Points& vertices, const Eigen::Matrix3Xi& triangles) {
  double sum = 0;
  for (Index triangle = 0; triangle < triangles.cols(); ++triangle)
    sum += doubledAreaVector(vertices, triangles.col(triangle)).norm();
  return sum / 2;
}

}  // namespace sourcescope
