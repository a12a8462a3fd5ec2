#include "core/anatomy/inflation.h"

#include <algorithm>

#include "core/anatomy/cortex_checks.h"
#include "core/geometry/mesh_graph.h"
#include "core/numeric/parallel.h"

// After Fischl, Sereno and Dale (1999): each edge pulls like a spring whose length at rest is a share of its
// length on the white surface. The pull flattens folds, and the length at rest keeps the lobes from
// shrinking.
namespace sourcescope {

namespace {

struct Inflation {
  Points points;
  Eigen::VectorXf depth;
};

class HemisphereInflation {
 public:
  explicit HemisphereInflation(Surface white)
      : triangles_(std::move(white.triangles)),
        graph_(white.vertices.cols(), triangles_),
        area_(surfaceArea(white.vertices, triangles_)),
        points_(std::move(white.vertices)),
        velocity_(Points::Zero(3, graph_.size())) {
    points_.colwise() -= Point(points_.rowwise().mean());
    for (Index vertex = 0; vertex < graph_.size(); ++vertex) {
      for (const int other : graph_.around(vertex)) {
        lengths_.push_back((points_.col(other) - points_.col(vertex)).norm());
        squaredLengths_ += lengths_.back() * lengths_.back();
      }
    }
  }

  Inflation run(const Job& job) {
    Eigen::VectorXd depth = Eigen::VectorXd::Zero(graph_.size());
    if (area_ <= 0) return {points_, depth.cast<float>()};
    // The smoothing reaches over the same share of the surface, however fine the mesh.
    constexpr double kReach = 0.012;
    const double plainSteps = 4 * kReach * area_ * static_cast<double>(lengths_.size()) / squaredLengths_;
    // Momentum makes a step count for `gain` plain ones, as long as there are many more steps than that.
    const double gain = std::max(1.0, std::sqrt(plainSteps / 12));
    constexpr int kStages = 30;
    const int steps = static_cast<int>(std::ceil(plainSteps / gain / kStages));
    Points normals = vertexNormals(points_, triangles_);
    for (int stage = 0; stage < kStages; ++stage) {
      job.report("Inflating the cortex", static_cast<double>(stage) / kStages);
      const Points before = points_;
      // The last stages pull fully, which draws in the thin spurs that the springs would keep.
      const double leastPull = stage < kStages - 2 ? 0.05 : 1;
      for (int step = 0; step < steps; ++step)
        advance(plainSteps / gain / (kStages * steps), 1 - 1 / gain, leastPull);
      const Points next = vertexNormals(points_, triangles_);
      for (Index vertex = 0; vertex < graph_.size(); ++vertex)
        depth[vertex] +=
            (points_.col(vertex) - before.col(vertex)).dot(normals.col(vertex) + next.col(vertex)) / 2;
      normals = next;
    }
    if (const double area = surfaceArea(points_, triangles_); area > 0) points_ *= std::sqrt(area_ / area);
    points_.colwise() -= Point(points_.rowwise().minCoeff() + points_.rowwise().maxCoeff()) / 2;
    return {points_, (depth.array() - depth.mean()).cast<float>()};
  }

 private:
  void advance(double stepSize, double momentum, double leastPull) {
    constexpr double kRestShare = 0.7;
    const double* length = lengths_.data();
    double squared = 0;
    for (Index vertex = 0; vertex < graph_.size(); ++vertex) {
      if (graph_.around(vertex).empty()) continue;
      Point pull = Point::Zero();
      for (const int other : graph_.around(vertex)) {
        const Point edge = points_.col(other) - points_.col(vertex);
        const double square = edge.squaredNorm();
        squared += square;
        // An edge never pushes, for that would wrinkle the surface.
        pull += std::max(leastPull, 1 - kRestShare * scale_ * *length++ / std::sqrt(square)) * edge;
      }
      velocity_.col(vertex) = momentum * velocity_.col(vertex) +
                              stepSize / static_cast<double>(graph_.around(vertex).size()) * pull;
    }
    points_ += velocity_;
    scale_ = std::sqrt(squared / squaredLengths_);
  }

  Eigen::Matrix3Xi triangles_;
  MeshGraph graph_;
  double area_;
  Points points_;
  Points velocity_;
  std::vector<double> lengths_;  // on the white surface, in the graph's order
  double squaredLengths_ = 0;
  double scale_ = 1;  // of the edges now
};

Inflation inflateHemispheres(const Cortex& cortex, const Job& job) {
  requireUsableMesh(cortex);
  Inflation both{Points(3, cortex.size()), Eigen::VectorXf(cortex.size())};
  forEachBlock(2, 1, job, [&](Index side, Index) {
    const auto first = static_cast<int>(side == 0 ? 0 : cortex.leftCount);
    const Index count = side == 0 ? cortex.leftCount : cortex.size() - first;
    if (count == 0) return;
    Surface white{{}, cortex.white.middleCols(first, count), cortex.triangles};
    Index kept = 0;
    for (Index triangle = 0; triangle < cortex.triangles.cols(); ++triangle) {
      if ((cortex.triangles(0, triangle) < cortex.leftCount) == (side == 0))
        white.triangles.col(kept++) = cortex.triangles.col(triangle).array() - first;
    }
    white.triangles.conservativeResize(3, kept);
    const Inflation one = HemisphereInflation(std::move(white)).run(side == 0 ? job : job.quiet());
    both.points.middleCols(first, count) = one.points;
    both.depth.segment(first, count) = one.depth;
  });
  return both;
}

}  // namespace

Points inflated(const Cortex& cortex, const Job& job) {
  return inflateHemispheres(cortex, job).points;
}

Eigen::VectorXf sulcalDepth(const Cortex& cortex, const Job& job) {
  return inflateHemispheres(cortex, job).depth;
}

void addInflation(Cortex& cortex, const Job& job) {
  if (cortex.inflated.size() > 0 && cortex.depth.size() > 0) return;
  Inflation inflation = inflateHemispheres(cortex, job);
  if (cortex.inflated.size() == 0) cortex.inflated = std::move(inflation.points);
  if (cortex.depth.size() == 0) cortex.depth = std::move(inflation.depth);
}

}  // namespace sourcescope
