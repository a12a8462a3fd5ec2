#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>
#include "core/base/units.h"
#include "core/data/cortex.h"
#include "core/geometry/surface.h"
#include "core/numeric/point_index.h"

namespace sourcescope {

using Cell = Eigen::Vector3i;

/// The regular grid that source points lie on.
struct Lattice {
  Cell shape = Cell::Zero();
  double spacing = 0;
  Point corner = Point::Zero();  ///< The centre of cell (0, 0, 0).
  std::vector<int> points;       ///< For each cell, x fastest, the source point in it or −1.

  [[nodiscard]] Cell cellAt(const Point& position) const;
  [[nodiscard]] std::optional<Index> pointIn(const Cell& cell) const;
  /// The points in the cells that share a face with `cell`: +x, +y, +z, −x, −y, −z.
  [[nodiscard]] std::array<std::optional<Index>, 6> faceNeighbours(const Cell& cell) const;
  /// Turns one value for each point into one for each cell.
  [[nodiscard]] std::vector<float> fill(const Eigen::VectorXf& values, float outside) const;
};

/// Where sources may lie: a grid, the vertices of a mesh, or loose points. The neighbours are worked out on
/// construction, so make a new space instead of changing `points`, `lattice` or `triangles`.
class SourceSpace {
 public:
  enum class Kind { Grid, Mesh, Loose };
  /// Loose points are neighbours when they are nearer than this.
  static constexpr double kNeighbourRadius = 0.015;

  SourceSpace() = default;
  /// A grid, or loose points without a lattice.
  SourceSpace(Points positions, std::optional<Lattice> grid);
  /// The vertices, with normals from the triangles around them. A vertex without a normal, or a triangle
  /// that names no vertex, is an InputError.
  explicit SourceSpace(const Surface& mesh);
  /// A mesh whose normals are known. A point may be in no triangle.
  SourceSpace(Points positions, Points unitNormals, Eigen::Matrix3Xi mesh);

  Points points;
  std::optional<Lattice> lattice;  ///< Of a grid.
  Eigen::Matrix3Xi triangles;      ///< Of a mesh.
  Points normals;                  ///< A unit vector for each point, or none. Fixed orientations need them.
  std::vector<int> labels;         ///< For each point an index into `labelNames` or −1; or none.
  std::vector<std::string> labelNames;

  std::shared_ptr<const PlacedCortex> cortex;  ///< Null unless the points lie on one.
  std::vector<int> vertices;  ///< Each point's vertex of the cortex, or its number in its file; or none.
  std::vector<int> pointOf;   ///< For each vertex of the cortex, the point that stands for it or −1.
  Index dropped = 0;          ///< Points that were left out for lying too near the skull.
  /// Without a lattice: small cells, each with its nearest point, from which a volume can be made.
  std::optional<Lattice> cover;

  /// The lattice, else the cover, else null.
  [[nodiscard]] const Lattice* cells() const { return lattice ? &*lattice : cover ? &*cover : nullptr; }

  [[nodiscard]] Kind kind() const {
    return lattice ? Kind::Grid : triangles.cols() > 0 ? Kind::Mesh : Kind::Loose;
  }
  [[nodiscard]] Index size() const { return points.cols(); }
  [[nodiscard]] Index nearest(const Point& position) const;
  /// A grid's spacing, the mean length of a mesh's edges, or 0 for loose points.
  [[nodiscard]] double spacing() const { return lattice ? lattice->spacing : meanEdge_; }
  /// Empty for a point without a label.
  [[nodiscard]] std::string labelAt(Index point) const;

  /// The 26 points around a grid point, those that share an edge with a vertex, or those within
  /// kNeighbourRadius of a loose point; in ascending order.
  [[nodiscard]] std::vector<Index> neighbours(Index point) const;
  /// Calls `test` with each of them, in any order, until it returns true.
  template <typename Test>
  bool anyNeighbour(Index point, const Test& test) const;

 private:
  void connect();

  std::vector<std::vector<int>> edges_;  // of a mesh: the other ends of each vertex's edges
  double meanEdge_ = 0;
  PointIndex index_;  // without a lattice
};

template <typename Test>
bool SourceSpace::anyNeighbour(Index point, const Test& test) const {
  if (lattice) {
    const Cell cell = lattice->cellAt(points.col(point));
    for (int offset = 0; offset < 27; ++offset) {
      // Starting from the middle visits the nearest in memory first, and most tests end at once.
      const int code = (offset + 12) % 27;
      if (code == 13) continue;
      const auto other = lattice->pointIn(cell + Cell(code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1));
      if (other && test(*other)) return true;
    }
    return false;
  }
  if (!edges_.empty()) return std::any_of(edges_[point].begin(), edges_[point].end(), test);
  for (const std::span<const int> run : index_.candidates(points.col(point))) {
    for (const Index other : run) {
      const double squared = (points.col(other) - points.col(point)).squaredNorm();
      if (other != point && squared < kNeighbourRadius * kNeighbourRadius && test(other)) return true;
    }
  }
  return false;
}

struct Box {
  Point low = Point::Zero();
  Point high = Point::Zero();
  bool operator==(const Box&) const = default;
};

/// The lattice of this spacing that holds every point, if they roughly fill one.
std::optional<Lattice> latticeThrough(const Points& points, double spacing);
/// Cells of `spacing`. One within `reach` of any of `sites` holds the `pointOf` of the nearest.
Lattice coveringLattice(const Points& sites, const std::vector<int>& pointOf, double spacing, double reach);

/// The points in their own order, with their lattice if they lie on one.
SourceSpace makeSourceSpace(Points points);

}  // namespace sourcescope
