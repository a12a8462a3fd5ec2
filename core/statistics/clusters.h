#pragma once

#include "core/statistics/neighbours.h"

namespace sourcescope {

/// Joins neighbouring tests of one sign whose values lie beyond a threshold. It keeps its memory between
/// maps, so each thread needs its own.
class ClusterSearch {
 public:
  ClusterSearch(const Neighbours& neighbours, Index tests)
      : neighbours_(neighbours), open_(tests), members_(tests) {}

  /// Calls `take(members)` for each cluster.
  template <typename Take>
  void forEach(const float* values, float threshold, const Take& take) {
    markBeyond(values, threshold);
    for (int seed = nextOpen(0); seed < std::ssize(open_); seed = nextOpen(seed + 1)) take(grow(seed));
  }

 private:
  void markBeyond(const float* values, float threshold);
  [[nodiscard]] int nextOpen(int from) const;
  std::span<const int> grow(int seed);

  const Neighbours& neighbours_;
  std::vector<signed char> open_;  // the sign of each test that has yet to join a cluster, else 0
  std::vector<int> members_;
};

/// Threshold-free cluster enhancement (Smith and Nichols 2009): the sum, over heights h in steps of `kStep`,
/// of h² √extent for the cluster that holds a test at that height. Each thread needs its own.
class ClusterEnhancement {
 public:
  static constexpr float kStep = 0.2F;

  ClusterEnhancement(const Neighbours& neighbours, Index tests) : neighbours_(neighbours), nodes_(tests) {}

  /// Never negative, whatever the sign of `t`.
  Eigen::VectorXf scores(const Eigen::VectorXf& t);

 private:
  // The tests join in trees as the height falls. A test's score is the sum along its way to the root.
  struct Node {
    int parent = -1;  // −1 until the height has fallen below the test
    int extent = 1;
    int since = 0;  // the step down to which a root's score is complete
    double score = 0;
  };

  [[nodiscard]] int rootOf(int test) const;
  void complete(int root, int step);
  int join(int one, int other, int step);

  const Neighbours& neighbours_;
  std::vector<Node> nodes_;
};

}  // namespace sourcescope
