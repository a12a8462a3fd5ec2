#pragma once

#include <Eigen/Core>

namespace sourcescope {

/// The chance that Student's t with this many degrees of freedom is further from zero than `t`.
double studentChance(double t, double freedom);

/// The positive t that has this two-sided chance.
double studentThreshold(double chance, double freedom);

/// Benjamini and Hochberg's: for each test, the least false discovery rate at which it is accepted.
Eigen::VectorXd falseDiscoveryRates(const Eigen::VectorXd& chances);

}  // namespace sourcescope
