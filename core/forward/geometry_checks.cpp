#include "core/forward/geometry_checks.h"

#include <Eigen/Geometry>
#include <algorithm>

#include "core/base/text.h"
#include "core/data/derivation.h"
#include "core/geometry/mesh.h"
#include "core/geometry/mesh_crossings.h"
#include "core/numeric/small_matrix.h"

namespace sourcescope {
namespace {

[[noreturn]] void refuseSurface(const Surface& surface, std::string_view fault,
                                std::string_view remedy = "Repair it, or make the surfaces again.") {
  throw InputError(concat("The ", surface.name, " surface ", fault, ". ", remedy));
}

void requireClosed(const Surface& surface) {
  std::vector<std::pair<int, int>> edges;
  for (const auto triangle : surface.triangles.colwise()) {
    for (int k = 0; k < 3; ++k) edges.emplace_back(triangle[k], triangle[(k + 1) % 3]);
  }
  std::ranges::sort(edges);
  const auto place = [&](const auto& edge) { return formatPosition(surface.vertices.col(edge.first)); };
  if (const auto twice = std::ranges::adjacent_find(edges); twice != edges.end()) {
    refuseSurface(surface, "has an inverted or doubled triangle at " + place(*twice));
  }
  for (const auto& edge : edges) {
    if (!std::ranges::binary_search(edges, std::pair(edge.second, edge.first))) {
      refuseSurface(surface, "is open: it has a hole at " + place(edge));
    }
  }
  // Euler's formula for a surface like a sphere's.
  if (2 * surface.vertices.cols() - surface.triangles.cols() != 4) {
    refuseSurface(surface, "has loose vertices, a handle or several pieces");
  }
}

void requireNoCrossing(std::span<const Surface> surfaces) {
  const std::vector<MeshCrossing> crossings = findCrossings(surfaces);
  if (crossings.empty()) return;
  const auto [inner, outer] = crossings.front().surfaces;
  refuseSurface(surfaces[inner], concat("crosses ", inner == outer ? "itself" : "the " + surfaces[outer].name,
                                        " at ", formatPosition(crossings.front().place)));
}

}  // namespace

void requireClosedSurface(const Surface& surface) {
  if (surface.triangles.cols() < 4) refuseSurface(surface, "is open: it has fewer than four triangles");
  if (!surface.vertices.allFinite()) refuseSurface(surface, "has a vertex that is not a number");
  if (surface.triangles.minCoeff() < 0 || surface.triangles.maxCoeff() >= surface.vertices.cols()) {
    refuseSurface(surface, "has a triangle whose corner does not exist");
  }
  const double width =
      (surface.vertices.rowwise().maxCoeff() - surface.vertices.rowwise().minCoeff()).maxCoeff();
  if (width < 0.02 || width > 0.6) {
    refuseSurface(surface, concat("is ", width / kMillimetre, " mm across, which is no head's size"),
                  "FIF holds metres and FreeSurfer millimetres; check the unit.");
  }
  requireClosed(surface);
  if (enclosedVolume(surface) <= 0)
    refuseSurface(surface, "is inverted: its triangles face inwards", "Reverse the order of their corners.");
}

void requireSoundSurface(const Surface& surface) {
  requireClosedSurface(surface);
  for (Index triangle = 0; triangle < surface.triangles.cols(); ++triangle) {
    const Corners corners = cornersOf(surface, triangle);
    if (areaVector(corners).norm() < 1e-14)
      refuseSurface(surface, "has a triangle with no area at " + formatPosition(corners[0]));
  }
  requireNoCrossing({&surface, 1});
}

void requireNested(std::span<const Surface> surfaces) {
  if (surfaces.size() < 2) return;
  requireNoCrossing(surfaces);
  for (size_t outer = 1; outer < surfaces.size(); ++outer) {
    if (Enclosure(surfaces[outer]).contains(surfaces[outer - 1].vertices.col(0))) continue;
    refuseSurface(surfaces[outer - 1], "is not inside the " + surfaces[outer].name,
                  "Check which surface is which.");
  }
}

void requireUsableElectrodes(const Info& recording, std::span<const Index> channels) {
  // A dipole has six unknowns, and the reference takes one channel.
  constexpr Index kFewest = 7;
  const bool oneReference = shareOneReference(recording, channels);
  std::vector<std::string> names;
  Points positions(3, std::ssize(channels));
  for (const Index index : channels) {
    const Channel& channel = recording.channels[index];
    const Point position = channel.position.value_or(Point::Zero());
    // Bipolar chains share electrodes, and may even repeat a pair.
    for (Index earlier = 0; oneReference && earlier < std::ssize(names); ++earlier) {
      if (channel.bad || recording.channels[channels[earlier]].bad) continue;
      if ((positions.col(earlier) - position).norm() >= 0.1 * kMillimetre) continue;

      throw InputError(concat("Electrodes ", names[earlier], " and ", channel.name,
                              " are in the same place, ", formatPosition(position),
                              ". Correct their positions."));
    }
    positions.col(std::ssize(names)) = position;
    names.push_back(channel.name);
  }
  if (positions.cols() < kFewest) {
    throw InputError(concat("Too few electrodes are good and have a position: ", join(names, ", "),
                            ". Locating a source takes at least ", kFewest,
                            ". Give more positions, or mark fewer channels bad."));
  }
  positions.colwise() -= Point(positions.rowwise().mean());
  const Eigen::Vector3d spread = blockEigensystem(positions * positions.transpose(), 3).values;
  constexpr double kFlatness = 0.05;
  if (spread[2] < kFlatness * kFlatness * spread[0]) {
    throw InputError(concat("Electrodes ", listSome(names),
                            " lie in a plane, so a source above it looks like one below. Give their "
                            "positions on the head in three dimensions."));
  }
}

}  // namespace sourcescope
