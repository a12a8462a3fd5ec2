#include "core/anatomy/template_cortex.h"

#include <algorithm>
#include <array>

#include "core/anatomy/inflation.h"
#include "core/anatomy/template_hemisphere.h"
#include "core/geometry/level_set.h"
#include "core/geometry/mesh_coarsening.h"
#include "core/geometry/mesh_crossings.h"
#include "core/geometry/mesh_graph.h"
#include "core/numeric/parallel.h"

namespace sourcescope {
namespace {

struct HemisphereSurfaces {
  Surface white;
  Points pial;
  std::vector<bool> medialWall;
};

// Draws each vertex towards its neighbours, by one share along the surface and another across it.
void relaxCortexMesh(Points& points, const Points& normals, const MeshGraph& graph, double along,
                     double across) {
  Points moved = points;
  for (Index vertex = 0; vertex < graph.size(); ++vertex) {
    const Point pull = graph.towardsNeighbours(points, vertex);
    const Point normal = normals.col(vertex);
    moved.col(vertex) += along * pull + (across - along) * normal.dot(pull) * normal;
  }
  points.swap(moved);
}

Surface traceWhiteSurface(const Volume& field, const Job& job) {
  constexpr Index kVertices = 39000;
  Surface white = withFewerVertices(surfaceOfSolid(field, job), kVertices, job);
  const MeshGraph graph(white);
  const Affine toVoxel = field.toWorld.inverse();
  // Smoothing evens the triangles and takes out the voxels' steps, while the field holds the surface in
  // place.
  for (int round = 0; round < 8; ++round) {
    const Points normals = vertexNormals(white.vertices, white.triangles);
    relaxCortexMesh(white.vertices, normals, graph, 0.4, 0.3);
    for (Index vertex = 0; vertex < graph.size(); ++vertex) {
      const float value = field.sample((toVoxel * Point(white.vertices.col(vertex))).cast<float>());
      white.vertices.col(vertex) += 0.4 * kMillimetre * std::max(value, -0.3F) * normals.col(vertex);
    }
  }
  smoothAwayCrossings(white, job);
  return white;
}

// The one large patch that has no gyrus on it.
std::vector<bool> findMedialWall(const TemplateHemisphere& hemisphere, const Surface& white,
                                 const MeshGraph& graph) {
  const Affine toVoxel = hemisphere.white.toWorld.inverse();
  const Points normals = vertexNormals(white.vertices, white.triangles);
  Eigen::VectorXd bare(graph.size());
  for (Index vertex = 0; vertex < graph.size(); ++vertex) {
    const auto zone = [&](double height) {
      return hemisphere.zoneAt(
          toVoxel * Point(white.vertices.col(vertex) + height * kMillimetre * normals.col(vertex)));
    };
    using enum TemplateHemisphere::Zone;
    bare[vertex] = zone(-1) == Deep || (zone(0.5) != Cortical && zone(1.5) != Cortical) ? 1 : 0;
  }
  bare = graph.smoothed(bare, 12);
  std::vector<bool> members(graph.size());
  for (Index vertex = 0; vertex < graph.size(); ++vertex) members[vertex] = bare[vertex] > 0.5;
  members = graph.largestPart(members);
  members.flip();
  members = graph.largestPart(members);
  members.flip();
  return members;
}

// Along a normal, to the fluid. Where the banks of a sulcus touch, to the darkest point between them.
double greyThickness(const TemplateHemisphere& hemisphere, const Point& voxel, const Point& direction) {
  constexpr double kStep = 0.2;  // voxels, which are millimetres
  constexpr double kThickest = 4.6;
  constexpr float kHalfFluid = -0.8F;
  const auto sample = [&](const Volume& volume, double height) {
    return volume.sample((voxel + height * direction).cast<float>(), -2);
  };
  double darkestHeight = 1;
  float darkest = 1;
  for (int step = 5; step * kStep < 2 * kThickest; ++step) {
    const double height = step * kStep;
    const float value = sample(hemisphere.contrast, height);
    if (value < kHalfFluid) return std::min(height, kThickest);
    if (darkest < -0.25F && value > darkest + 0.15F) break;
    if (sample(hemisphere.white, height) > 0) return std::min(height / 2, kThickest);
    if (value >= darkest) continue;
    darkest = value;
    darkestHeight = height;
  }
  return std::min(darkestHeight - kStep, kThickest);
}

Points growPialSurface(const TemplateHemisphere& hemisphere, const HemisphereSurfaces& surfaces,
                       const MeshGraph& graph) {
  const Surface& white = surfaces.white;
  const Affine toVoxel = hemisphere.white.toWorld.inverse();
  const Points whiteNormals = vertexNormals(white.vertices, white.triangles);
  Eigen::VectorXd thickness(graph.size());
  for (Index vertex = 0; vertex < graph.size(); ++vertex) {
    const Point direction = (toVoxel.linear() * whiteNormals.col(vertex)).normalized();
    thickness[vertex] =
        surfaces.medialWall[vertex]
            ? 0
            : kMillimetre * greyThickness(hemisphere, toVoxel * Point(white.vertices.col(vertex)), direction);
  }
  thickness = graph.smoothed(thickness, 2);
  // In small steps, since the normals at the bottom of a sulcus meet.
  constexpr int kSteps = 12;
  Points pial = white.vertices;
  for (int step = 0; step < kSteps; ++step) {
    const Points normals = vertexNormals(pial, white.triangles);
    for (Index vertex = 0; vertex < graph.size(); ++vertex)
      pial.col(vertex) += thickness[vertex] / kSteps * normals.col(vertex);
    relaxCortexMesh(pial, normals, graph, 0.25, 0.12);
    for (Index vertex = 0; vertex < graph.size(); ++vertex) {
      if (thickness[vertex] == 0) pial.col(vertex) = white.vertices.col(vertex);
    }
  }
  return pial;
}

HemisphereSurfaces extractHemisphere(const Volume& brain, const Atlas& atlas, bool left, const Job& job) {
  constexpr std::string_view kStep = "Tracing the template's cortex";
  job.report(kStep);
  const TemplateHemisphere hemisphere = segmentHemisphere(brain, atlas, left, job);
  job.report(kStep, 0.5);
  HemisphereSurfaces surfaces;
  surfaces.white = traceWhiteSurface(hemisphere.white, job);
  job.report(kStep, 0.9);
  const MeshGraph graph(surfaces.white);
  surfaces.medialWall = findMedialWall(hemisphere, surfaces.white, graph);
  surfaces.pial = growPialSurface(hemisphere, surfaces, graph);
  return surfaces;
}

}  // namespace

Cortex extractCortex(const Volume& brain, const Atlas& atlas, const Job& job) {
  std::array<HemisphereSurfaces, 2> sides;
  forEachBlock(2, 1, job, [&](Index side, Index) {
    sides.at(side) = extractHemisphere(brain, atlas, side == 0, side == 0 ? job : job.quiet());
  });
  Cortex cortex;
  cortex.name = "Colin27 template";
  cortex.leftCount = sides[0].pial.cols();
  cortex.white.resize(3, cortex.leftCount + sides[1].pial.cols());
  cortex.pial.resize(3, cortex.size());
  cortex.triangles.resize(3, sides[0].white.triangles.cols() + sides[1].white.triangles.cols());
  Parcellation wall;
  wall.name = kMedialWall;
  wall.names = {wall.name};
  Index firstTriangle = 0;
  for (const HemisphereSurfaces& side : sides) {
    const auto first = static_cast<int>(wall.labels.size());
    cortex.white.middleCols(first, side.pial.cols()) = side.white.vertices;
    cortex.pial.middleCols(first, side.pial.cols()) = side.pial;
    cortex.triangles.middleCols(firstTriangle, side.white.triangles.cols()) =
        side.white.triangles.array() + first;
    firstTriangle += side.white.triangles.cols();
    for (const bool inWall : side.medialWall) wall.labels.push_back(inWall ? 0 : -1);
  }
  cortex.parcellations.push_back(std::move(wall));
  addInflation(cortex, job);
  return cortex;
}

}  // namespace sourcescope
