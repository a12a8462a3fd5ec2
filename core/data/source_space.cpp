#include "core/data/source_space.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/geometry/mesh.h"

namespace sourcescope {
namespace {

Index cellOffset(const Lattice& lattice, const Cell& cell) {
  return cell.x() + Index{lattice.shape.x()} * (cell.y() + Index{lattice.shape.y()} * cell.z());
}

double smallestStep(const Points& points) {
  double step = std::numeric_limits<double>::infinity();
  for (Eigen::RowVectorXd coordinates : points.rowwise()) {
    std::sort(coordinates.begin(), coordinates.end());
    for (Index i = 1; i < coordinates.size(); ++i) {
      const double gap = coordinates[i] - coordinates[i - 1];
      if (gap > 1e-5) step = std::min(step, gap);
    }
  }
  return step;
}

}  // namespace

Cell Lattice::cellAt(const Point& position) const {
  return ((position - corner) / spacing).array().round().cast<int>();
}

std::optional<Index> Lattice::pointIn(const Cell& cell) const {
  if ((cell.array() < 0).any() || (cell.array() >= shape.array()).any()) return std::nullopt;
  const int point = points[cellOffset(*this, cell)];
  return point < 0 ? std::nullopt : std::optional<Index>(point);
}

std::array<std::optional<Index>, 6> Lattice::faceNeighbours(const Cell& cell) const {
  std::array<std::optional<Index>, 6> found;
  for (int side = 0; side < 6; ++side)
    found.at(side) = pointIn(cell + (side < 3 ? 1 : -1) * Cell::Unit(side % 3));
  return found;
}

std::vector<float> Lattice::fill(const Eigen::VectorXf& values, float outside) const {
  std::vector<float> cells(points.size());
  std::ranges::transform(points, cells.begin(),
                         [&](int point) { return point < 0 ? outside : values[point]; });
  return cells;
}

SourceSpace::SourceSpace(Points positions, std::optional<Lattice> grid)
    : points(std::move(positions)), lattice(std::move(grid)) {
  if (!lattice) index_ = PointIndex(points, kNeighbourRadius);
}

SourceSpace::SourceSpace(const Surface& mesh) : points(mesh.vertices), triangles(mesh.triangles) {
  connect();
  normals = vertexAreas(mesh);
  for (int vertex = 0; vertex < size(); ++vertex) {
    if (!(normals.col(vertex).norm() > 0))
      throw InputError(
          concat("Vertex ", vertex + 1, " of the source mesh is in no triangle with an area. Remove it."));
    normals.col(vertex).normalize();
  }
}

SourceSpace::SourceSpace(Points positions, Points unitNormals, Eigen::Matrix3Xi mesh)
    : points(std::move(positions)), triangles(std::move(mesh)), normals(std::move(unitNormals)) {
  connect();
}

void SourceSpace::connect() {
  if (triangles.cols() == 0 || triangles.minCoeff() < 0 || triangles.maxCoeff() >= size())
    throw InputError(
        "The source mesh has no triangles, or one names a vertex that is missing. Check the mesh.");
  edges_.resize(size());
  for (const auto corners : triangles.colwise()) {
    for (int k = 0; k < 3; ++k)
      edges_[corners[k]].insert(edges_[corners[k]].end(), {corners[(k + 1) % 3], corners[(k + 2) % 3]});
  }
  double count = 0;
  for (int vertex = 0; vertex < size(); ++vertex) {
    std::vector<int>& ends = edges_[vertex];
    std::erase(ends, vertex);
    std::ranges::sort(ends);
    ends.erase(std::unique(ends.begin(), ends.end()), ends.end());
    for (const int end : ends) meanEdge_ += (points.col(end) - points.col(vertex)).norm();
    count += static_cast<double>(ends.size());
  }
  meanEdge_ /= count;
  index_ = PointIndex(points, kNeighbourRadius);
}

std::string SourceSpace::labelAt(Index point) const {
  return labels.empty() || labels.at(point) < 0 ? std::string() : labelNames.at(labels[point]);
}

std::vector<Index> SourceSpace::neighbours(Index point) const {
  std::vector<Index> found;
  anyNeighbour(point, [&](Index other) {
    found.push_back(other);
    return false;
  });
  std::ranges::sort(found);
  return found;
}

Index SourceSpace::nearest(const Point& position) const {
  if (!lattice && position.allFinite() && position.norm() < 1) {
    std::pair<double, Index> best{kNeighbourRadius * kNeighbourRadius, -1};
    for (const std::span<const int> run : index_.candidates(position)) {
      for (const Index other : run)
        best = std::min(best, {(points.col(other) - position).squaredNorm(), other});
    }
    if (best.second >= 0) return best.second;
  }
  Index index = 0;
  (points.colwise() - position).colwise().squaredNorm().minCoeff(&index);
  return index;
}

std::optional<Lattice> latticeThrough(const Points& points, double spacing) {
  Lattice lattice{.spacing = spacing, .corner = points.rowwise().minCoeff()};
  const Eigen::Array3d cells = (points.rowwise().maxCoeff() - lattice.corner).array() / spacing + 1;
  // Any points lie on a lattice that is fine enough; only one that they roughly fill counts.
  if (cells.prod() > 50.0 * static_cast<double>(points.cols())) return std::nullopt;
  lattice.shape = cells.round().cast<int>();
  lattice.points.assign(lattice.shape.cast<Index>().prod(), -1);
  for (Index i = 0; i < points.cols(); ++i) {
    const Cell cell = lattice.cellAt(points.col(i));
    int& occupant = lattice.points[cellOffset(lattice, cell)];
    const double offGrid = (lattice.corner + spacing * cell.cast<double>() - points.col(i)).norm();
    if (offGrid > 0.01 * spacing || occupant >= 0) return std::nullopt;
    occupant = static_cast<int>(i);
  }
  return lattice;
}

Lattice coveringLattice(const Points& sites, const std::vector<int>& pointOf, double spacing, double reach) {
  // More sites than this lie much closer together than the cells.
  constexpr Index kMostSites = 50000;
  Lattice lattice{.spacing = spacing, .corner = sites.rowwise().minCoeff().array() - reach};
  const Eigen::Array3d cells = ((sites.rowwise().maxCoeff() - lattice.corner).array() + reach) / spacing + 2;
  limits::require(limits::kGridPoints, cells.prod());
  lattice.shape = cells.cast<int>();
  lattice.points.assign(lattice.shape.cast<Index>().prod(), -1);
  const double radius = reach / spacing;
  std::vector<float> nearest(lattice.points.size(), static_cast<float>(radius * radius));
  const Index stride =
      std::ssize(pointOf) > 2 * kMostSites && spacing > reach / 2 ? sites.cols() / kMostSites : 1;
  for (Index site = 0; site < sites.cols(); site += stride) {
    if (pointOf[site] < 0) continue;
    const Point exact = (sites.col(site) - lattice.corner) / spacing;
    const Cell low = (exact.array() - radius).ceil().max(0).cast<int>();
    const Cell high = (exact.array() + radius).cast<int>().min(lattice.shape.array() - 1);
    for (int z = low.z(); z <= high.z(); ++z) {
      for (int y = low.y(); y <= high.y(); ++y) {
        for (int x = low.x(); x <= high.x(); ++x) {
          const auto square = static_cast<float>((Point(x, y, z) - exact).squaredNorm());
          const Index cell = cellOffset(lattice, {x, y, z});
          if (square >= nearest[cell]) continue;
          nearest[cell] = square;
          lattice.points[cell] = pointOf[site];
        }
      }
    }
  }
  return lattice;
}

SourceSpace makeSourceSpace(Points points) {
  const double step = smallestStep(points);
  auto lattice = std::isfinite(step) ? latticeThrough(points, step) : std::nullopt;
  return {std::move(points), std::move(lattice)};
}

}  // namespace sourcescope
