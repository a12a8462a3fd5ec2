#include "core/statistics/clusters.h"

#include <cstring>
#include <numeric>

namespace sourcescope {
namespace {

// Of h² dh over the first so many steps.
double enhancedHeights(int steps) {
  constexpr double kCube =
      1.0 * ClusterEnhancement::kStep * ClusterEnhancement::kStep * ClusterEnhancement::kStep;
  return kCube * steps * (steps + 1.0) * (2.0 * steps + 1) / 6;
}

}  // namespace

void ClusterSearch::markBeyond(const float* values, float threshold) {
  signed char* marks = open_.data();
  const Index tests = std::ssize(open_);
#pragma omp simd
  for (Index i = 0; i < tests; ++i)
    marks[i] = static_cast<signed char>(static_cast<int>(values[i] > threshold) -
                                        static_cast<int>(values[i] < -threshold));
}

int ClusterSearch::nextOpen(int from) const {
  const auto tests = static_cast<int>(open_.size());
  // Few are open, so eight are passed over at a time.
  for (std::uint64_t eight = 0; from + 8 <= tests; from += 8) {
    std::memcpy(&eight, &open_[from], sizeof eight);
    if (eight != 0) break;
  }
  while (from < tests && open_[from] == 0) ++from;
  return from;
}

std::span<const int> ClusterSearch::grow(int seed) {
  const auto tests = static_cast<int>(open_.size());
  signed char* marks = open_.data();
  int* members = members_.data();
  const signed char sign = std::exchange(marks[seed], 0);
  size_t count = 1;
  members[0] = seed;
  for (size_t done = 0; done < count; ++done) {
    neighbours_.visitTests(members[done], tests, [&](int other) {
      if (marks[other] != sign) return;
      marks[other] = 0;
      members[count++] = other;
    });
  }
  return {members, count};
}

int ClusterEnhancement::rootOf(int test) const {
  while (nodes_[test].parent != test) test = nodes_[test].parent;
  return test;
}

void ClusterEnhancement::complete(int root, int step) {
  Node& node = nodes_[root];
  if (node.since == step) return;
  node.score += std::sqrt(node.extent) * (enhancedHeights(node.since) - enhancedHeights(step));
  node.since = step;
}

int ClusterEnhancement::join(int one, int other, int step) {
  if (one == other) return one;
  complete(one, step);
  complete(other, step);
  if (nodes_[one].extent < nodes_[other].extent) std::swap(one, other);
  nodes_[other].parent = one;
  nodes_[other].score -= nodes_[one].score;
  nodes_[one].extent += nodes_[other].extent;
  return one;
}

Eigen::VectorXf ClusterEnhancement::scores(const Eigen::VectorXf& t) {
  constexpr float kMostSteps = 1e5F;
  const auto tests = static_cast<int>(t.size());
  const Eigen::ArrayXi steps = (t.array().abs() / kStep).min(kMostSteps).cast<int>();
  std::vector<int> ends(steps.maxCoeff() + 1);
  for (const int step : steps) ++ends[step];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<int> order(tests);
  for (int test = 0; test < tests; ++test) order[--ends[steps[test]]] = test;

  std::ranges::fill(nodes_, Node());
  for (auto test = order.rbegin(); test != order.rend() && steps[*test] > 0; ++test) {
    int root = *test;
    nodes_[root] = {.parent = root, .since = steps[root]};
    neighbours_.visitTests(*test, tests, [&](int other) {
      if (nodes_[other].parent >= 0 && (t[other] > 0) == (t[*test] > 0))
        root = join(root, rootOf(other), steps[*test]);
    });
  }
  for (int test = 0; test < tests; ++test) {
    if (nodes_[test].parent == test) complete(test, 0);
  }
  Eigen::VectorXf sums = Eigen::VectorXf::Zero(tests);
  for (int test = 0; test < tests; ++test) {
    double sum = nodes_[test].score;
    for (int on = test; nodes_[on].parent >= 0 && nodes_[on].parent != on; on = nodes_[on].parent)
      sum += nodes_[nodes_[on].parent].score;
    sums[test] = static_cast<float>(sum);
  }
  return sums;
}

}  // namespace sourcescope
