#include "core/io/cortex/hemispheres.h"

#include <algorithm>
#include <cmath>

#include "core/base/text.h"
#include "core/geometry/mesh.h"

namespace sourcescope::cortical {
namespace {

// On a closed surface whose triangles agree, each neighbour follows a vertex as often as it precedes it.
bool isClosedInOneSense(const Surface& surface) {
  const auto mixed = [](std::uint64_t vertex) { return vertex * vertex * 0x9E3779B97F4A7C15U + vertex; };
  std::vector<std::uint64_t> balance(surface.vertices.cols());
  for (Index i = 0; i < surface.triangles.cols(); ++i) {
    const int* corners = &surface.triangles(0, i);
    for (int k = 0; k < 3; ++k)
      balance[corners[k]] += mixed(corners[(k + 1) % 3]) - mixed(corners[(k + 2) % 3]);
  }
  return std::ranges::all_of(balance, [](std::uint64_t sum) { return sum == 0; });
}

struct EdgeCounts {
  Index all = 0;
  Index open = 0;
  Index contrary = 0;  ///< Whose triangles face opposite ways.
};

EdgeCounts countEdges(const Eigen::Matrix3Xi& triangles) {
  std::vector<std::uint64_t> edges;
  edges.reserve(triangles.size());
  for (Index i = 0; i < triangles.size(); ++i) {
    const std::uint64_t from = triangles(i);
    const std::uint64_t to = triangles(i % 3 == 2 ? i - 2 : i + 1);
    if (from != to)
      edges.push_back(std::min(from, to) << 32U | std::max(from, to) << 1U | (from < to ? 1U : 0U));
  }
  std::ranges::sort(edges);
  EdgeCounts counts;
  for (size_t i = 0; i < edges.size(); ++counts.all) {
    Index balance = 0;
    for (const std::uint64_t edge = edges[i] / 2; i < edges.size() && edges[i] / 2 == edge; ++i)
      balance += edges[i] % 2 == 1 ? 1 : -1;
    counts.open += std::abs(balance) == 1 ? 1 : 0;
    counts.contrary += std::abs(balance) > 1 ? 1 : 0;
  }
  return counts;
}

// Seen from the vertices' mean, so that it also serves for a surface without its medial wall.
double volumeAroundMean(const Surface& surface) {
  const Point mean = surface.vertices.rowwise().mean();
  double sum = 0;
  for (Index i = 0; i < surface.triangles.cols(); ++i) {
    const auto corner = [&](Index k) -> Point {
      return surface.vertices.col(surface.triangles(k, i)) - mean;
    };
    sum += corner(0).dot(corner(1).cross(corner(2)));
  }
  return sum / 6;
}

}  // namespace

void requireWholeMesh(const Surface& surface) {
  if (surface.triangles.cols() == 0) throw InputError("The surface has no triangles. Make it again.");
  if (surface.triangles.minCoeff() < 0 || surface.triangles.maxCoeff() >= surface.vertices.cols())
    throw InputError("A triangle has a corner that is none of the surface's vertices. Make it again.");
  if (!surface.vertices.allFinite()) throw InputError("A vertex is NaN or infinite. Make the surface again.");
}

std::vector<std::string> checkHemisphere(Surface& surface) {
  requireWholeMesh(surface);
  // From a preterm infant's to well beyond any adult's.
  const double length =
      (surface.vertices.rowwise().maxCoeff() - surface.vertices.rowwise().minCoeff()).maxCoeff();
  if (length < 0.04 || length > 0.26) {
    throw InputError(concat("The surface is ", length / kMillimetre,
                            " mm long, which is not the size of a brain. Save it in the format's own unit."));
  }
  std::vector<std::string> notes;
  if (!isClosedInOneSense(surface)) {
    const EdgeCounts edges = countEdges(surface.triangles);
    if (100 * edges.contrary > edges.all || 2 * edges.open > edges.all)
      throw InputError("The triangles do not form a surface with one outside. Make it again.");
    if (edges.open > 0) notes.push_back(concat("The surface is open along ", edges.open, " edges."));
    if (edges.contrary > 0)
      notes.push_back(
          concat("Triangles face opposite ways at ", edges.contrary, " edges, where normals are unsure."));
  }
  const double volume = volumeAroundMean(surface);
  if (std::abs(volume) < 1e-3 * length * length * length)
    throw InputError("The surface is flat. Choose one with the shape of the brain.");
  if (volume < 0) {
    surface.triangles.row(1).swap(surface.triangles.row(2));
    notes.emplace_back("The triangles faced inwards, and were turned.");
  }
  return notes;
}

void requireLeftOnTheLeft(const Points& left, const Points& right) {
  const Point across = right.rowwise().mean() - left.rowwise().mean();
  if (across.norm() < 0.01 || across.norm() > 0.15) {
    throw InputError(
        concat("The hemispheres' centres are ", across.norm() / kMillimetre,
               " mm apart, so they are not one brain's. Choose surfaces that lie as in the head."));
  }
  if (across.x() > std::sqrt(0.5) * across.norm()) return;
  throw InputError(
      concat("The left hemisphere does not lie to the left: from its centre, the right one's is at ",
             formatPosition(across),
             ". Check the sides' names, and that x runs to the right, y to the front and z up."));
}

Points sideBySide(const Points& left, const Points& right) {
  Points both(3, left.cols() + right.cols());
  both.leftCols(left.cols()) = left;
  both.rightCols(right.cols()) = right;
  return both;
}

Cortex joinHemispheres(const Surface& left, const Surface& right) {
  Cortex cortex;
  cortex.leftCount = left.vertices.cols();
  cortex.white = sideBySide(left.vertices, right.vertices);
  cortex.triangles.resize(3, left.triangles.cols() + right.triangles.cols());
  cortex.triangles.leftCols(left.triangles.cols()) = left.triangles;
  cortex.triangles.rightCols(right.triangles.cols()) =
      right.triangles.array() + static_cast<int>(cortex.leftCount);
  return cortex;
}

Surface hemisphereOf(const Cortex& cortex, bool left) {
  const Index first = left ? 0 : cortex.leftCount;
  Surface surface;
  surface.vertices = cortex.white.middleCols(first, left ? cortex.leftCount : cortex.size() - first);
  surface.triangles.resize(3, cortex.triangles.cols());
  Index count = 0;
  for (Index i = 0; i < cortex.triangles.cols(); ++i) {
    if ((cortex.triangles(0, i) < cortex.leftCount) == left)
      surface.triangles.col(count++) = cortex.triangles.col(i).array() - static_cast<int>(first);
  }
  surface.triangles.conservativeResize(3, count);
  return surface;
}

double correlationWithHollows(const Cortex& cortex, const Eigen::VectorXf& values) {
  const Points areas = vertexAreas({{}, cortex.white, cortex.triangles});
  Eigen::VectorXd hollow = Eigen::VectorXd::Zero(cortex.size());
  for (Index i = 0; i < cortex.triangles.size(); ++i) {
    const int from = cortex.triangles(i);
    const Point edge =
        cortex.white.col(cortex.triangles(i % 3 == 2 ? i - 2 : i + 1)) - cortex.white.col(from);
    hollow[from] += areas.col(from).normalized().dot(edge.normalized());
  }
  hollow.array() -= hollow.mean();
  Eigen::VectorXd centred = values.cast<double>();
  centred.array() -= centred.mean();
  const double scale = hollow.norm() * centred.norm();
  return scale > 0 ? hollow.dot(centred) / scale : 0;
}

bool isIcosahedral(Index vertices) {
  Index count = 12;
  while (count < vertices) count = 4 * count - 6;
  return count == vertices;
}

}  // namespace sourcescope::cortical
