#include "core/forward/source_space.h"

#include <algorithm>
#include <limits>

#include "core/compute/memory.h"
#include "core/limits.h"
#include "core/text.h"

namespace sourcescope {
namespace {

Index cellOffset(const Lattice& lattice, const Cell& cell) {
  return cell.x() + Index{lattice.shape.x()} * (cell.y() + Index{lattice.shape.y()} * cell.z());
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

std::vector<float> Lattice::fill(const Eigen::VectorXf& values, float outside) const {
  std::vector<float> cells(points.size());
  std::ranges::transform(points, cells.begin(),
                         [&](int point) { return point < 0 ? outside : values[point]; });
  return cells;
}

Index SourceSpace::nearest(const Point& position) const {
  Index index = 0;
  (points.colwise() - position).colwise().squaredNorm().minCoeff(&index);
  return index;
}

SourceSpace makeGrid(const HeadModel& head, double spacing, const std::optional<Box>& region) {
  const Point& centre = head.interior.centre;
  Box box{centre.array() - head.gridRadius, centre.array() + head.gridRadius};
  if (region) box = {box.low.cwiseMax(region->low), box.high.cwiseMin(region->high)};
  const Cell low = (box.low.array() / spacing - 1e-6).ceil().cast<int>();
  const Cell high = (box.high.array() / spacing + 1e-6).floor().cast<int>();
  const double cells = ((high - low).cast<double>().array() + 1).max(0).prod();
  limits::require(limits::kGridPoints, cells);
  requireMemory(64 * cells, "The grid", "Use a wider spacing.");
  std::vector<Point> inside;
  for (int z = low.z(); z <= high.z(); ++z) {
    for (int y = low.y(); y <= high.y(); ++y) {
      for (int x = low.x(); x <= high.x(); ++x) {
        const Point point = spacing * Point(x, y, z);
        if (head.inBrain(point)) inside.push_back(point);
      }
    }
  }
  if (inside.empty()) {
    throw InputError(concat("No grid point lies in the brain, within ", head.gridRadius / kMillimetre,
                            " mm of ", formatPosition(centre), ". Use a finer grid or another region."));
  }
  const Points points = Eigen::Map<const Points>(inside.front().data(), 3, std::ssize(inside));
  return {points, latticeThrough(points, spacing)};
}

SourceSpace makeSourceSpace(Points points) {
  const double step = smallestStep(points);
  auto lattice = std::isfinite(step) ? latticeThrough(points, step) : std::nullopt;
  return {std::move(points), std::move(lattice)};
}

}  // namespace sourcescope
