#include "core/statistics/student.h"

#include <algorithm>
#include <numeric>
#include <unsupported/Eigen/SpecialFunctions>
#include <vector>

namespace sourcescope {

double studentChance(double t, double freedom) {
  return Eigen::numext::betainc(freedom / 2, 0.5, freedom / (freedom + t * t));
}

double studentThreshold(double chance, double freedom) {
  double low = 1e-9;
  double high = 1e12;
  for (int step = 0; step < 60; ++step) {
    const double middle = std::sqrt(low * high);
    (studentChance(middle, freedom) > chance ? low : high) = middle;
  }
  return high;
}

Eigen::VectorXd falseDiscoveryRates(const Eigen::VectorXd& chances) {
  std::vector<Eigen::Index> order(chances.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Eigen::Index test) { return chances[test]; });
  Eigen::VectorXd rates(chances.size());
  double least = 1;
  for (Eigen::Index rank = chances.size(); rank > 0; --rank) {
    const Eigen::Index test = order[rank - 1];
    least = std::min(least, chances[test] * static_cast<double>(chances.size()) / static_cast<double>(rank));
    rates[test] = least;
  }
  return rates;
}

}  // namespace sourcescope
