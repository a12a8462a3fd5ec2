#pragma once

#include <array>

#include "core/forward/head_model.h"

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
  /// One value a point becomes one a cell.
  [[nodiscard]] std::vector<float> fill(const Eigen::VectorXf& values, float outside) const;
};

struct SourceSpace {
  Points points;
  std::optional<Lattice> lattice;

  [[nodiscard]] Index size() const { return points.cols(); }
  [[nodiscard]] Index nearest(const Point& position) const;
};

struct Box {
  Point low = Point::Zero();
  Point high = Point::Zero();
  bool operator==(const Box&) const = default;
};

/// The multiples of `spacing` that lie in the head's brain and, if one is given, in `region`.
SourceSpace makeGrid(const HeadModel& head, double spacing, const std::optional<Box>& region = {});

/// The points in their own order, with their lattice if they lie on one.
SourceSpace makeSourceSpace(Points points);

}  // namespace sourcescope
