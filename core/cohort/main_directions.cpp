#include "core/cohort/main_directions.h"

#include <numeric>
#include <queue>

#include "core/numeric/parallel.h"
#include "core/numeric/small_matrix.h"

namespace sourcescope {
namespace {

// From the strongest point outwards, so that any seam falls where the currents are weak.
void turnToAgree(Eigen::Matrix3Xf& directions, const Eigen::VectorXd& strengths, const SourceSpace& space,
                 const Neighbours& neighbours) {
  std::vector<int> seeds(space.size());
  std::iota(seeds.begin(), seeds.end(), 0);
  std::ranges::stable_sort(seeds, std::greater(), [&](int point) { return strengths[point]; });
  enum State : char { kOpen, kWaiting, kTurned };
  std::vector<State> states(space.size(), kOpen);
  const Point centre = space.points.rowwise().mean();
  for (const int seed : seeds) {
    if (states[seed] != kOpen) continue;
    std::priority_queue<std::pair<double, int>> front;
    front.emplace(0, seed);
    while (!front.empty()) {
      const int point = front.top().second;
      front.pop();
      Eigen::Vector3f around = Eigen::Vector3f::Zero();
      if (point == seed) around = (space.points.col(point) - centre).cast<float>();
      for (const int other : neighbours.around(point)) {
        if (states[other] == kTurned) around += directions.col(other);
        if (states[other] != kOpen) continue;
        states[other] = kWaiting;
        front.emplace(strengths[other], other);
      }
      if (around.dot(directions.col(point)) < 0) directions.col(point) *= -1;
      states[point] = kTurned;
    }
  }
}

}  // namespace

Eigen::Matrix3Xf mainDirections(const Eigen::MatrixXf& vectors, const SourceSpace& space,
                                const Neighbours& neighbours, const Job& job) {
  const Index points = space.size();
  const Eigen::Map<const Eigen::MatrixXf> maps(vectors.data(), 3 * points, vectors.size() / (3 * points));
  Eigen::Matrix3Xf directions(3, points);
  Eigen::VectorXd strengths(points);
  forEachBlock(points, 256, job, [&](Index first, Index count) {
    std::vector<Block> scatters(count, Block::Zero());
    for (Index map = 0; map < maps.cols(); ++map) {
      for (Index i = 0; i < count; ++i) {
        const Point current = maps.block<3, 1>(3 * (first + i), map).cast<double>();
        scatters[i].noalias() += current * current.transpose();
      }
    }
    for (Index i = 0; i < count; ++i) {
      strengths[first + i] = scatters[i].trace();
      directions.col(first + i) = blockEigensystem(scatters[i] / std::max(scatters[i].trace(), 1e-300), 3)
                                      .vectors.col(0)
                                      .cast<float>();
    }
  });
  turnToAgree(directions, strengths, space, neighbours);
  return directions;
}

Eigen::MatrixXf alongDirections(const Eigen::MatrixXf& vectors, const Eigen::Matrix3Xf& directions) {
  Eigen::MatrixXf along(vectors.rows() / 3, vectors.cols());
  for (Index column = 0; column < along.cols(); ++column) {
    for (Index test = 0, point = 0; test < along.rows();
         ++test, point = point + 1 == directions.cols() ? 0 : point + 1)
      along(test, column) = directions.col(point).dot(vectors.block<3, 1>(3 * test, column));
  }
  return along;
}

}  // namespace sourcescope
