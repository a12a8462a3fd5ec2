#include "core/numeric/random.h"

#include <cmath>
#include <numbers>

namespace sourcescope {

double Random::uniform() {
  return std::ldexp(static_cast<double>(engine_() >> 11U), -53);
}

double Random::normal() {
  const double radius = std::sqrt(-2 * std::log(1 - uniform()));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

Eigen::MatrixXd Random::normals(Eigen::Index rows, Eigen::Index columns) {
  Eigen::MatrixXd values(rows, columns);
  for (double& value : values.reshaped()) value = normal();
  return values;
}

Eigen::Vector3d Random::direction() {
  return normals(3, 1).normalized();
}

Eigen::Vector3d Random::inBall() {
  const double radius = std::cbrt(uniform());
  return radius * direction();
}

Eigen::VectorXf Random::shuffled(Eigen::VectorXf values) {
  for (Eigen::Index i = values.size(); i > 1; --i) std::swap(values[i - 1], values[below(i)]);
  return values;
}

}  // namespace sourcescope
