#pragma once

#include <cstdint>

namespace sourcescope {

/// How the many tests of a map are allowed for.
enum class Correction { Cluster, Maximum, Tfce, Fdr };

struct InferenceSettings {
  Correction correction = Correction::Cluster;
  double alpha = 0.05;
  double clusterChance = 0.05;  ///< A test joins a cluster below this two-sided chance of its own.
  int permutations = 2000;
  std::uint64_t seed = 1;

  bool operator==(const InferenceSettings&) const = default;
};

}  // namespace sourcescope
