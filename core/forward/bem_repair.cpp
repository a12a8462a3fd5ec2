#include "core/forward/bem_repair.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/forward/bem.h"
#include "core/forward/geometry_checks.h"
#include "core/geometry/mesh.h"
#include "core/geometry/mesh_coarsening.h"
#include "core/geometry/mesh_crossings.h"
#include "core/geometry/mesh_graph.h"
#include "core/platform/memory.h"

namespace sourcescope {
namespace {

constexpr Index kBemTriangles = 5120;
// A larger fault is one of the segmentation, and mending it would invent the anatomy.
constexpr double kFurthestMend = 5 * kMillimetre;
constexpr double kWidestMend = 0.1;  // of the vertices
// Boundary elements are inaccurate where two surfaces nearly touch.
constexpr double kMendedGap = 1 * kMillimetre;

void requireSoundLayers(const std::vector<Surface>& surfaces) {
  for (const Surface& surface : surfaces) requireSoundSurface(surface);
  requireNested(surfaces);
}

// Undoing a subdivision keeps the vertices that MNE-Python keeps of the watershed's icosahedron.
Surface resampledForBem(Surface surface, const Job& job) {
  while (surface.triangles.cols() >= 4 * kBemTriangles) {
    std::optional<Surface> coarse = withoutSubdivision(surface);
    if (!coarse) break;
    surface = std::move(*coarse);
  }
  if (surface.triangles.cols() <= kBemTriangles) return surface;
  return withFewerVertices(surface, kBemTriangles / 2 + 2, job);
}

// The vertices of `outer` that are inside `inner`, or on a triangle that crosses it.
Eigen::VectorXd verticesInTheWay(const Surface& inner, const Surface& outer) {
  Eigen::VectorXd marks(outer.vertices.cols());
  const Enclosure enclosure(inner);
  for (Index vertex = 0; vertex < marks.size(); ++vertex)
    marks[vertex] = enclosure.contains(outer.vertices.col(vertex)) ? 1 : 0;
  for (const MeshCrossing& crossing : findCrossings(std::array{inner, outer})) {
    if (crossing.surfaces[0] == crossing.surfaces[1]) continue;
    for (int k = 0; k < 3; ++k) marks[outer.triangles(k, crossing.triangles[1])] = 1;
  }
  return marks;
}

// It is always the outer surface that yields, so that no source loses its place. Returns whether it got
// clear.
bool liftClearOf(const Surface& inner, Surface& outer, const Job& job) {
  constexpr double kStep = 0.25 * kMillimetre;
  const MeshGraph graph(outer);
  const Eigen::VectorXd region = graph.smoothed(verticesInTheWay(inner, outer), 1);
  const Points normals = vertexNormals(outer.vertices, outer.triangles);
  Surface padded = inner;
  padded.vertices += kMendedGap * vertexNormals(inner.vertices, inner.triangles);
  for (int step = 0; step * kStep < 1.5 * kFurthestMend; ++step) {
    job.throwIfStopped();
    const Eigen::VectorXd marks = verticesInTheWay(padded, outer);
    bool clear = true;
    for (Index vertex = 0; vertex < graph.size(); ++vertex) {
      if (marks[vertex] == 0 || region[vertex] == 0) continue;
      outer.vertices.col(vertex) += kStep * normals.col(vertex);
      clear = false;
    }
    if (clear) return true;
  }
  return false;
}

// The sentence for a mend that was small. Any other is refused.
std::string judgeMend(const Surface& before, const Surface& after, bool mended, const std::string& crossed,
                      const Point& place) {
  std::vector<Index> moved;
  for (Index vertex = 0; vertex < before.vertices.cols(); ++vertex) {
    if (before.vertices.col(vertex) != after.vertices.col(vertex)) moved.push_back(vertex);
  }
  // A vertex and its neighbours are a small part of any mesh.
  constexpr double kAlwaysFew = 20;
  mended = mended && static_cast<double>(moved.size()) <=
                         std::max(kAlwaysFew, kWidestMend * static_cast<double>(before.vertices.cols()));
  // Sliding along the surface changes nothing, so it is the distance between the two that counts.
  double furthest = 0;
  for (size_t i = 0; mended && i < moved.size(); ++i) {
    furthest = std::max({furthest, nearestOnSurface(before, after.vertices.col(moved[i])).distance,
                         nearestOnSurface(after, before.vertices.col(moved[i])).distance});
  }
  if (!mended || furthest > kFurthestMend) {
    throw InputError(
        concat("The ", before.name, " surface crosses ", crossed, " at ", formatPosition(place),
               ", too deeply or too widely to be mended. Repair it, or make the surfaces again."));
  }
  return concat("The ", before.name, " surface crossed ", crossed, " at ", formatPosition(place), ". Moving ",
                moved.size(), " of its ", before.vertices.cols(),
                " vertices mended that, and changed it by up to ", formatNumber(furthest / kMillimetre, 2),
                " mm.");
}

void mendOwnCrossings(Surface& surface, std::vector<std::string>& notes, const Job& job) {
  const std::vector<MeshCrossing> crossings = findCrossings({&surface, 1});
  if (crossings.empty()) return;
  const Surface before = surface;
  const bool mended = smoothAwayCrossings(surface, job);
  notes.push_back(judgeMend(before, surface, mended, "itself", crossings.front().place));
}

void mendCrossingsWith(const Surface& inner, Surface& outer, std::vector<std::string>& notes,
                       const Job& job) {
  const std::vector<MeshCrossing> crossings = findCrossings(std::array{inner, outer});
  if (crossings.empty()) return;
  const Surface before = outer;
  const bool mended = liftClearOf(inner, outer, job) && smoothAwayCrossings(outer, job);
  notes.push_back(judgeMend(before, outer, mended, "the " + inner.name, crossings.front().place));
}

}  // namespace

std::vector<std::string> prepareBemSurfaces(std::vector<Surface>& innermostFirst, const Job& job) {
  try {
    requireSoundLayers(innermostFirst);
    return {};
  } catch (const InputError&) {
    // A fault that cannot be mended is found again there.
    return resampleBemSurfaces(innermostFirst, job);
  }
}

std::vector<std::string> resampleBemSurfaces(std::vector<Surface>& innermostFirst, const Job& job) {
  std::vector<Surface> surfaces;
  std::vector<std::string> changes;
  for (const Surface& given : innermostFirst) {
    requireClosedSurface(given);
    surfaces.push_back(resampledForBem(given, job));
    const Index triangles = surfaces.back().triangles.cols();
    if (triangles != given.triangles.cols())
      changes.push_back(concat("the ", given.name, " from ", given.triangles.cols(), " to ", triangles));
  }
  std::vector<std::string> notes;
  if (!changes.empty())
    notes.push_back(concat("The BEM's surfaces were resampled: ", join(changes, ", "), " triangles."));
  for (size_t layer = 0; layer < surfaces.size(); ++layer) {
    mendOwnCrossings(surfaces[layer], notes, job);
    if (layer > 0) mendCrossingsWith(surfaces[layer - 1], surfaces[layer], notes, job);
  }
  requireSoundLayers(surfaces);
  innermostFirst = std::move(surfaces);
  return notes;
}

std::vector<std::string> fitBemIntoMemory(Conductor& conductor, const Job& job) {
  // With one layer, each surface is solved alone.
  const bool together = conductor.conductivities.size() > 1;
  Index vertices = 0;
  for (const Surface& surface : conductor.surfaces)
    vertices = together ? vertices + surface.vertices.cols() : std::max(vertices, surface.vertices.cols());
  if (fitsInMemory(bemMemory(vertices))) return {};
  return resampleBemSurfaces(conductor.surfaces, job);
}

}  // namespace sourcescope
