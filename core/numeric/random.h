#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <random>

namespace sourcescope {

/// Seeded numbers that are the same with every standard library, which its distributions are not.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  /// In [0, 1).
  double uniform();
  double normal();
  Eigen::MatrixXd normals(Eigen::Index rows, Eigen::Index columns);
  /// From 0 to `count` − 1.
  Eigen::Index below(Eigen::Index count) {
    return static_cast<Eigen::Index>(uniform() * static_cast<double>(count));
  }
  /// The values in a random order.
  Eigen::VectorXf shuffled(Eigen::VectorXf values);
  Eigen::Vector3d direction();
  /// Uniform in the unit ball.
  Eigen::Vector3d inBall();

 private:
  std::mt19937_64 engine_;
};

}  // namespace sourcescope
