#pragma once

#include "core/base/job.h"
#include "core/statistics/design.h"
#include "core/statistics/neighbours.h"
#include "core/statistics/settings.h"

namespace sourcescope {

struct TestCluster {
  std::vector<int> tests;  ///< In ascending order.
  double mass = 0;         ///< The sum of their t.
  double p = 1;  ///< Corrected. Unless the correction is by clusters, it is that of the best member.
};

struct Inference {
  Eigen::VectorXf effect;
  Eigen::VectorXf t;
  Eigen::VectorXf p;  ///< Corrected. By clusters, each test has its cluster's, and 1 outside them.
  /// The most significant first. Other corrections than by clusters give only their significant patches.
  std::vector<TestCluster> clusters;
  double freedom = 0;
  double threshold = 0;    ///< The t that has `clusterChance`.
  Index permutations = 0;  ///< With the real arrangement; 0 for the false discovery rate.
  bool exhaustive = false;
};

/// A two-sided test of each row of `values`, which has a column for each subject. The rows run through all
/// points at one time, and then through the next. The result does not depend on the number of cores.
Inference infer(const Eigen::MatrixXf& values, const Neighbours& neighbours, const Design& design,
                const InferenceSettings& settings, const Job& job = {});

}  // namespace sourcescope
