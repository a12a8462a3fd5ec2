#include "core/anatomy/cortex_patches.h"

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>
#include <queue>

#include "core/anatomy/cortex_checks.h"
#include "core/base/text.h"
#include "core/geometry/mesh.h"
#include "core/geometry/mesh_graph.h"
#include "core/numeric/random.h"

namespace sourcescope {
namespace {

// Dijkstra's distances along edges to the nearest of a growing set of centres.
class PatchSpread {
 public:
  explicit PatchSpread(const Cortex& cortex)
      : graph_(cortex.size(), cortex.triangles), nodes_(cortex.size()), nearest_(cortex.size(), -1) {
    for (Index vertex = 0; vertex < cortex.size(); ++vertex)
      nodes_[vertex].position = cortex.white.col(vertex).cast<float>();
  }

  [[nodiscard]] bool isLoose(int vertex) const { return graph_.around(vertex).empty(); }
  [[nodiscard]] float distance(int vertex) const { return nodes_[vertex].distance; }
  [[nodiscard]] const std::vector<int>& nearest() const { return nearest_; }

  void addCentre(int vertex) { reach(vertex, 0, vertex); }

  // Vertices beyond `limit` get a distance if they are next to one within it, but do not pass it on.
  void spread(float limit, const Job& job) {
    while (!front_.empty()) {
      const auto [length, vertex] = front_.top();
      front_.pop();
      if (length > distance(vertex) || length >= limit) continue;
      if (vertex % 4096 == 0) job.throwIfStopped();
      for (const int other : graph_.around(vertex)) {
        const float further = length + (nodes_[other].position - nodes_[vertex].position).norm();
        if (further < distance(other)) reach(other, further, nearest_[vertex]);
      }
    }
  }

  // Carries on from where a spread with `limit` stopped.
  void spreadBeyond(float limit, const Job& job) {
    for (int vertex = 0; vertex < graph_.size(); ++vertex) {
      if (nearest_[vertex] >= 0 && distance(vertex) >= limit) front_.push({distance(vertex), vertex});
    }
    spread(std::numeric_limits<float>::infinity(), job);
  }

 private:
  struct Node {
    Eigen::Vector3f position;
    float distance = std::numeric_limits<float>::infinity();
  };
  struct Arrival {
    float length;
    int vertex;
    bool operator<(const Arrival& other) const { return length > other.length; }
  };

  void reach(int vertex, float length, int centre) {
    nodes_[vertex].distance = length;
    nearest_[vertex] = centre;
    front_.push({length, vertex});
  }

  MeshGraph graph_;
  std::vector<Node> nodes_;
  std::vector<int> nearest_;
  std::priority_queue<Arrival> front_;
};

// As MNE's patch statistics: the mean of the vertices' unit normals.
Points patchNormals(const Cortex& cortex, const CortexPatches& patches) {
  const Points own = vertexNormals(cortex.white, cortex.triangles);
  Points normals = Points::Zero(3, std::ssize(patches.vertices));
  for (Index vertex = 0; vertex < cortex.size(); ++vertex) {
    if (patches.patchOf[vertex] >= 0) normals.col(patches.patchOf[vertex]) += own.col(vertex);
  }
  const Point middle = cortex.white.rowwise().mean();
  for (Index patch = 0; patch < normals.cols(); ++patch) {
    const int vertex = patches.vertices[patch];
    Point normal = normals.col(patch);
    if (normal.norm() < 1e-6) normal = own.col(vertex);
    if (normal.norm() < 1e-6) normal = cortex.white.col(vertex) - middle;
    normals.col(patch) = normal.norm() < 1e-6 ? Point(0, 0, 1) : normal.normalized();
  }
  return normals;
}

// A triangle of the cortex with its corners in three patches joins them, and gives them its own order.
Eigen::Matrix3Xi patchTriangles(const Cortex& cortex, const CortexPatches& patches) {
  struct Meeting {
    std::array<int, 3> sorted;
    bool reversed;
  };
  std::vector<Meeting> meetings;
  for (Index triangle = 0; triangle < cortex.triangles.cols(); ++triangle) {
    std::array<int, 3> three{};
    for (int k = 0; k < 3; ++k) three[k] = patches.patchOf[cortex.triangles(k, triangle)];
    if (three[0] == three[1] || three[1] == three[2] || three[2] == three[0]) continue;
    std::rotate(three.begin(), std::ranges::min_element(three), three.end());
    const bool reversed = three[1] > three[2];
    if (reversed) std::swap(three[1], three[2]);
    meetings.push_back({three, reversed});
  }
  std::ranges::sort(meetings, {}, &Meeting::sorted);
  const auto facesAlongNormals = [&](const std::array<int, 3>& three) {
    Corners corners;
    Point normal = Point::Zero();
    for (int k = 0; k < 3; ++k) {
      corners[k] = cortex.white.col(patches.vertices[three[k]]);
      normal += patches.normals.col(three[k]);
    }
    return areaVector(corners).dot(normal) >= 0;
  };
  Eigen::Matrix3Xi triangles(3, std::ssize(meetings));
  Index count = 0;
  for (size_t i = 0; i < meetings.size(); ++i) {
    const std::array<int, 3> three = meetings[i].sorted;
    bool reversed = meetings[i].reversed;
    // On a thin gyrus, three patches may meet on both its sides.
    for (; i + 1 < meetings.size() && meetings[i + 1].sorted == three; ++i)
      reversed = !facesAlongNormals(three);
    triangles.col(count++) = Eigen::Vector3i(three[0], three[reversed ? 2 : 1], three[reversed ? 1 : 2]);
  }
  return triangles.leftCols(count);
}

CortexPatches describePatches(const Cortex& cortex, std::vector<int> vertices, const PatchSpread& spread) {
  CortexPatches patches;
  patches.vertices = std::move(vertices);
  std::vector<int> numbers(cortex.size());
  for (int patch = 0; patch < std::ssize(patches.vertices); ++patch) numbers[patches.vertices[patch]] = patch;
  patches.patchOf = spread.nearest();
  for (int& patch : patches.patchOf) patch = patch < 0 ? -1 : numbers[patch];
  patches.normals = patchNormals(cortex, patches);
  patches.triangles = patchTriangles(cortex, patches);
  return patches;
}

}  // namespace

// Takes vertices in a random order if they are a radius from all that were taken, and then lowers the radius.
// That is nearly farthest-point sampling, without its long first searches.
CortexPatches choosePatches(const Cortex& cortex, Index count, const Job& job) {
  if (count < 1) throw InputError("A source space on the cortex needs at least one point. Ask for more.");
  std::vector<int> candidates(cortex.size());
  std::iota(candidates.begin(), candidates.end(), 0);
  if (cortex.size() <= count) return patchesAround(cortex, std::move(candidates), job);
  requireUsableMesh(cortex);
  job.report("Spreading sources over the cortex");
  const double area = surfaceArea(cortex.white, cortex.triangles);
  if (area <= 0)
    throw InputError("The cortex " + cortex.name + " has no area. Choose a surface with triangles.");
  PatchSpread spread(cortex);
  std::erase_if(candidates, [&](int vertex) { return spread.isLoose(vertex); });
  Random random(1);
  for (Index i = std::ssize(candidates) - 1; i > 0; --i)
    std::swap(candidates[i], candidates[random.below(i + 1)]);
  // This radius gives about three quarters of the vertices.
  const auto widest = static_cast<float>(1.05 * std::sqrt(area / static_cast<double>(count)));
  std::vector<int> chosen;
  float radius = widest;
  while (std::ssize(chosen) < count && radius > 1e-3F * widest) {
    for (const int vertex : candidates) {
      if (spread.distance(vertex) < radius) continue;
      chosen.push_back(vertex);
      spread.addCentre(vertex);
      spread.spread(widest, job);
      if (std::ssize(chosen) == count) break;
    }
    radius *= 0.95F;
  }
  spread.spreadBeyond(widest, job);
  std::ranges::sort(chosen);
  return describePatches(cortex, std::move(chosen), spread);
}

CortexPatches patchesAround(const Cortex& cortex, std::vector<int> vertices, const Job& job) {
  requireUsableMesh(cortex);
  std::ranges::sort(vertices);
  vertices.erase(std::unique(vertices.begin(), vertices.end()), vertices.end());
  PatchSpread spread(cortex);
  for (const int vertex : vertices) {
    if (vertex < 0 || vertex >= cortex.size()) {
      throw InputError(concat("The cortex ", cortex.name, " has ", cortex.size(), " vertices, but vertex ",
                              vertex, " is asked for. Check that both belong to the same subject."));
    }
    spread.addCentre(vertex);
  }
  spread.spread(std::numeric_limits<float>::infinity(), job);
  return describePatches(cortex, std::move(vertices), spread);
}

}  // namespace sourcescope
