#include "core/geometry/mesh_crossings.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <optional>

#include "core/geometry/mesh.h"
#include "core/geometry/mesh_graph.h"

namespace sourcescope {
namespace {

std::optional<Point> edgeThrough(const Corners& edges, const Corners& face) {
  const Point normal = areaVector(face).normalized();
  for (int k = 0; k < 3; ++k) {
    const double from = normal.dot(edges[k] - face[0]);
    const double to = normal.dot(edges[(k + 1) % 3] - face[0]);
    if (from * to > 0 || std::abs(from - to) < 1e-9) continue;
    const Point hit = edges[k] + from / (from - to) * (edges[(k + 1) % 3] - edges[k]);
    const auto within = [&](int side) {
      return normal.dot(areaVector({hit, face[side], face[(side + 1) % 3]})) >= -1e-15;
    };
    if (within(0) && within(1) && within(2)) return hit;
  }
  return std::nullopt;
}

struct BoxedTriangle {
  Eigen::AlignedBox3d box;
  int surface;
  Index triangle;
};

std::optional<Point> crossingOf(std::span<const Surface> surfaces, const BoxedTriangle& a,
                                const BoxedTriangle& b) {
  const Surface& first = surfaces[a.surface];
  const Surface& second = surfaces[b.surface];
  for (int pair = 0; pair < 9 && a.surface == b.surface; ++pair) {
    if (first.triangles(pair / 3, a.triangle) == first.triangles(pair % 3, b.triangle)) return std::nullopt;
  }
  const Corners one = cornersOf(first, a.triangle);
  const Corners other = cornersOf(second, b.triangle);
  const auto hit = edgeThrough(one, other);
  return hit ? hit : edgeThrough(other, one);
}

}  // namespace

// Sweeps along x within slabs of y, so that only triangles whose boxes meet are compared.
std::vector<MeshCrossing> findCrossings(std::span<const Surface> surfaces) {
  std::vector<BoxedTriangle> faces;
  Eigen::AlignedBox3d all;
  for (int surface = 0; surface < std::ssize(surfaces); ++surface) {
    for (Index triangle = 0; triangle < surfaces[surface].triangles.cols(); ++triangle) {
      const Corners corners = cornersOf(surfaces[surface], triangle);
      faces.push_back(
          {Eigen::AlignedBox3d(corners[0]).extend(corners[1]).extend(corners[2]), surface, triangle});
      all.extend(faces.back().box);
    }
  }
  std::ranges::sort(faces, {}, [](const BoxedTriangle& face) { return face.box.min().x(); });
  std::vector<std::vector<BoxedTriangle>> slabs(1 + static_cast<size_t>(std::sqrt(faces.size()) / 8));
  const double density = static_cast<double>(slabs.size()) / (all.sizes().y() + 1e-6);
  const auto slabOf = [&](const Point& point) {
    return std::min(static_cast<size_t>((point.y() - all.min().y()) * density), slabs.size() - 1);
  };
  for (const BoxedTriangle& face : faces) {
    for (size_t slab = slabOf(face.box.min()); slab <= slabOf(face.box.max()); ++slab)
      slabs[slab].push_back(face);
  }
  std::vector<MeshCrossing> crossings;
  for (size_t slab = 0; slab < slabs.size(); ++slab) {
    const auto end = slabs[slab].end();
    for (auto a = slabs[slab].begin(); a != end; ++a) {
      for (auto b = a + 1; b != end && b->box.min().x() <= a->box.max().x(); ++b) {
        if (!a->box.intersects(b->box) || std::max(slabOf(a->box.min()), slabOf(b->box.min())) != slab)
          continue;
        const auto hit = crossingOf(surfaces, *a, *b);
        if (!hit) continue;
        const auto [low, high] = a->surface <= b->surface ? std::pair(a, b) : std::pair(b, a);
        crossings.push_back({{low->surface, high->surface}, {low->triangle, high->triangle}, *hit});
      }
    }
  }
  return crossings;
}

bool smoothAwayCrossings(Surface& surface, const Job& job) {
  constexpr int kRounds = 24;
  const MeshGraph graph(surface);
  for (int round = 0;; ++round) {
    job.throwIfStopped();
    const std::vector<MeshCrossing> crossings = findCrossings({&surface, 1});
    if (crossings.empty() || round == kRounds) return crossings.empty();
    std::vector<int> moving;
    std::vector<bool> listed(graph.size());
    const auto add = [&](int vertex) {
      if (!listed[vertex]) moving.push_back(vertex);
      listed[vertex] = true;
    };
    for (const MeshCrossing& crossing : crossings) {
      for (int k = 0; k < 6; ++k) add(surface.triangles(k % 3, crossing.triangles.at(k / 3)));
    }
    // A crossing that lasts gets a wider and stronger smoothing.
    for (int ring = 0; ring < round / 6; ++ring) {
      for (const int vertex : std::vector(moving)) std::ranges::for_each(graph.around(vertex), add);
    }
    std::ranges::sort(moving);
    for (int pass = 0; pass <= round / 3; ++pass) {
      for (const int vertex : moving)
        surface.vertices.col(vertex) += 0.4 * graph.towardsNeighbours(surface.vertices, vertex);
    }
  }
}

}  // namespace sourcescope
