#pragma once

#include <span>
#include <vector>

#include "core/data/source_space.h"

namespace sourcescope {

/// Which points may join in a cluster.
class Neighbours {
 public:
  using Pair = std::pair<int, int>;

  Neighbours() = default;
  /// A pair counts both ways, however often it is given.
  Neighbours(Index points, std::vector<Pair> pairs);

  [[nodiscard]] Index size() const { return std::ssize(starts_) - 1; }
  [[nodiscard]] std::span<const int> around(Index point) const {
    return {others_.data() + starts_[point], others_.data() + starts_[point + 1]};
  }
  /// Each once, with the lower number first.
  [[nodiscard]] std::vector<Pair> pairs() const;

  /// Tests run through all points at one time, and then through the next. This visits those of the
  /// neighbouring points at the same time, and those of the same point just before and after.
  template <typename Visit>
  void visitTests(int test, int tests, const Visit& visit) const {
    const auto points = static_cast<int>(size());
    const int first = tests == points ? 0 : test - test % points;
    for (const int other : around(test - first)) visit(first + other);
    if (first > 0) visit(test - points);
    if (test + points < tests) visit(test + points);
  }

 private:
  std::vector<int> starts_{0};
  std::vector<int> others_;
};

/// Grid points that share a face, or whatever else the space calls neighbours.
Neighbours neighboursIn(const SourceSpace& space);

/// By a Delaunay triangulation of the sensors as they are seen from above, without the long edges along its
/// rim. Sensors in one place are neighbours, and share all others.
Neighbours neighboursAmongSensors(const Eigen::Matrix2Xf& flat, const Points& positions);

}  // namespace sourcescope
