#pragma once

#include <span>
#include <vector>

#include "core/geometry/surface.h"

namespace sourcescope {

/// Which vertices share an edge. The mesh may be open, and may have loose vertices.
class MeshGraph {
 public:
  MeshGraph(Index vertices, const Eigen::Matrix3Xi& triangles);
  explicit MeshGraph(const Surface& surface) : MeshGraph(surface.vertices.cols(), surface.triangles) {}

  [[nodiscard]] Index size() const { return std::ssize(starts_) - 1; }
  [[nodiscard]] std::span<const int> around(Index vertex) const {
    return {neighbours_.data() + starts_[vertex], neighbours_.data() + starts_[vertex + 1]};
  }
  /// From a vertex to the mean of its neighbours.
  [[nodiscard]] Point towardsNeighbours(const Points& points, Index vertex) const;
  /// Each pass replaces a value by the mean of itself and its neighbours.
  [[nodiscard]] Eigen::VectorXd smoothed(Eigen::VectorXd values, int passes) const;
  /// The largest connected part of a set of vertices.
  [[nodiscard]] std::vector<bool> largestPart(const std::vector<bool>& members) const;

 private:
  std::vector<int> starts_;
  std::vector<int> neighbours_;
};

/// The mean direction of each vertex's triangles, whatever their sizes. Zero for a vertex without any.
Points vertexNormals(const Points& vertices, const Eigen::Matrix3Xi& triangles);
double surfaceArea(const Points& vertices, const Eigen::Matrix3Xi& triangles);

}  // namespace sourcescope
