#include "core/geometry/mesh_coarsening.h"

#include <Eigen/Geometry>
#include <algorithm>

#include "core/geometry/mesh_graph.h"

namespace sourcescope {
namespace {

// A vertex's neighbours, anticlockwise from outside. Empty once the vertex is removed.
using VertexRing = std::vector<int>;

std::vector<VertexRing> vertexRings(const Surface& surface) {
  std::vector<VertexRing> rings(surface.vertices.cols());
  for (VertexRing& ring : rings) ring.reserve(14);
  // First each triangle's far edge, as a pair of entries.
  for (Index triangle = 0; triangle < surface.triangles.cols(); ++triangle) {
    for (int k = 0; k < 3; ++k) {
      for (const int step : {1, 2})
        rings[surface.triangles(k, triangle)].push_back(surface.triangles((k + step) % 3, triangle));
    }
  }
  VertexRing edges;
  for (VertexRing& ring : rings) {
    edges = ring;
    ring.resize(edges.size() / 2);
    for (size_t i = 1; i < ring.size(); ++i) {
      size_t edge = 0;
      while (edge < edges.size() && edges[edge] != ring[i - 1]) edge += 2;
      if (edge == edges.size() || edges[edge + 1] == ring[0])
        throw InputError("The " + surface.name + " surface is open or pinched. Make it again.");
      ring[i] = edges[edge + 1];
    }
  }
  return rings;
}

int ringAfter(const VertexRing& ring, int member, size_t steps) {
  return ring[(std::ranges::find(ring, member) - ring.begin() + steps) % ring.size()];
}

Surface surfaceOfRings(const Surface& original, const std::vector<VertexRing>& rings) {
  std::vector<int> numbers(rings.size());
  int count = 0;
  for (size_t vertex = 0; vertex < rings.size(); ++vertex)
    numbers[vertex] = rings[vertex].empty() ? -1 : count++;
  Surface surface{original.name, Points(3, count)};
  std::vector<int> corners;
  for (int vertex = 0; vertex < std::ssize(rings); ++vertex) {
    const VertexRing& ring = rings[vertex];
    if (!ring.empty()) surface.vertices.col(numbers[vertex]) = original.vertices.col(vertex);
    for (size_t i = 0; i < ring.size(); ++i) {
      const int next = ring[(i + 1) % ring.size()];
      if (vertex < ring[i] && vertex < next)
        corners.insert(corners.end(), {numbers[vertex], numbers[ring[i]], numbers[next]});
    }
  }
  surface.triangles = Eigen::Map<Eigen::Matrix3Xi>(corners.data(), 3, std::ssize(corners) / 3);
  return surface;
}

class EdgeCollapser {
 public:
  explicit EdgeCollapser(const Surface& surface)
      : points_(surface.vertices), rings_(vertexRings(surface)), count_(points_.cols()) {}

  [[nodiscard]] Index count() const { return count_; }
  [[nodiscard]] const std::vector<VertexRing>& rings() const { return rings_; }

  // Merges vertices into a neighbour that is nearer than `length`, while more than `fewest` are left.
  void collapse(double length, Index fewest) {
    for (int vertex = 0; vertex < points_.cols() && count_ > fewest; ++vertex) {
      for (const int other : rings_[vertex]) {
        if (edge(vertex, other).squaredNorm() >= length * length || !canMerge(vertex, other)) continue;
        merge(vertex, other);
        break;
      }
    }
  }

  // Towards a Delaunay mesh, which has no needless slivers.
  void flip() {
    for (int vertex = 0; vertex < points_.cols(); ++vertex) {
      for (size_t i = 0; i < rings_[vertex].size(); ++i) {
        const VertexRing& ring = rings_[vertex];
        if (vertex < ring[i])
          flipIfBetter(vertex, ring[i], ring[(i + 1) % ring.size()],
                       ring[(i + ring.size() - 1) % ring.size()]);
      }
    }
  }

 private:
  [[nodiscard]] Point edge(int from, int to) const { return points_.col(to) - points_.col(from); }
  [[nodiscard]] Point normal(int a, int b, int c) const { return edge(a, b).cross(edge(a, c)).normalized(); }
  [[nodiscard]] bool joined(int a, int b) const { return std::ranges::find(rings_[a], b) != rings_[a].end(); }

  [[nodiscard]] bool canMerge(int gone, int kept) const {
    constexpr double kLeastCosine = 0.3;  // of a triangle's turn
    const VertexRing& ring = rings_[gone];
    const size_t at = std::ranges::find(ring, kept) - ring.begin();
    for (size_t step = 1; step + 1 < ring.size(); ++step) {
      const int first = ring[(at + step) % ring.size()];
      const int second = ring[(at + step + 1) % ring.size()];
      // A third shared neighbour would pinch the surface.
      if (step > 1 && joined(kept, first)) return false;
      if (normal(gone, first, second).dot(normal(kept, first, second)) < kLeastCosine) return false;
    }
    return true;
  }

  void merge(int gone, int kept) {
    VertexRing ring = std::move(rings_[gone]);
    rings_[gone].clear();
    std::rotate(ring.begin(), std::ranges::find(ring, kept), ring.end());
    std::erase(rings_[ring[1]], gone);
    std::erase(rings_[ring.back()], gone);
    for (size_t i = 2; i + 1 < ring.size(); ++i) std::ranges::replace(rings_[ring[i]], gone, kept);
    VertexRing& target = rings_[kept];
    target.insert(target.erase(std::ranges::find(target, gone)), ring.begin() + 2, ring.end() - 1);
    --count_;
  }

  // The triangles are (from, to, left) and (from, right, to).
  void flipIfBetter(int from, int to, int left, int right) {
    constexpr double kFlatEnough = 0.6;  // the cosine of the crease
    const auto cosine = [&](int corner) {
      const Point a = edge(corner, from);
      const Point b = edge(corner, to);
      return a.dot(b) / std::sqrt(a.squaredNorm() * b.squaredNorm());
    };
    if (!(cosine(left) + cosine(right) < -1e-6) || joined(left, right)) return;
    const double crease = normal(from, to, left).dot(normal(from, right, to));
    if (normal(from, right, left).dot(normal(to, left, right)) < std::min(crease, kFlatEnough)) return;
    std::erase(rings_[from], to);
    std::erase(rings_[to], from);
    rings_[left].insert(std::ranges::find(rings_[left], to), right);
    rings_[right].insert(std::ranges::find(rings_[right], from), left);
  }

  const Points& points_;
  std::vector<VertexRing> rings_;
  Index count_;
};

}  // namespace

std::optional<Surface> withoutSubdivision(const Surface& surface) {
  const std::vector<VertexRing> fine = vertexRings(surface);
  // Each added vertex has six neighbours, and lies between two old ones that are opposite in its ring.
  const auto seed = std::ranges::find_if(fine, [](const VertexRing& ring) { return ring.size() != 6; });
  if (seed == fine.end()) return std::nullopt;
  std::vector<VertexRing> coarse(fine.size());
  std::vector<int> old{static_cast<int>(seed - fine.begin())};
  std::vector<bool> isOld(fine.size());
  std::vector<int> parents(fine.size());
  isOld[old[0]] = true;
  for (size_t i = 0; i < old.size(); ++i) {
    const int vertex = old[i];
    for (const int middle : fine[vertex]) {
      if (fine[middle].size() != 6) return std::nullopt;
      const int beyond = ringAfter(fine[middle], vertex, 3);
      ++parents[middle];
      coarse[vertex].push_back(beyond);
      if (!isOld[beyond]) old.push_back(beyond);
      isOld[beyond] = true;
    }
  }
  for (size_t vertex = 0; vertex < fine.size(); ++vertex) {
    if (parents[vertex] != (isOld[vertex] ? 0 : 2)) return std::nullopt;
  }
  return surfaceOfRings(surface, coarse);
}

Surface withFewerVertices(const Surface& surface, Index count, const Job& job) {
  count = std::max<Index>(count, 4);
  const double spacing =
      std::sqrt(surfaceArea(surface.vertices, surface.triangles) / static_cast<double>(count));
  EdgeCollapser mesh(surface);
  double length = 0.15 * spacing;
  while (mesh.count() > count && length < 3 * spacing) {
    job.throwIfStopped();
    mesh.collapse(length, count);
    mesh.flip();
    // Small steps near the end, because the last pass stops part of the way over the surface.
    const double excess = static_cast<double>(mesh.count()) / static_cast<double>(count);
    length *= std::clamp(std::pow(excess, 0.35), 1.02, 1.5);
  }
  mesh.flip();
  return surfaceOfRings(surface, mesh.rings());
}

}  // namespace sourcescope
