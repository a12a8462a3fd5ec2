#pragma once

#include "core/detect/waves.h"

namespace sourcescope {

/// Gives each transient a cluster from 0 on, by its field and its shape. Only those that reach
/// `leastScore` decide what a cluster is like.
void clusterTransients(std::vector<Transient>& transients, double leastScore, const Job& job = {});

/// The two kinds that differ most: true for the members of the smaller. All are false if they are alike.
std::vector<bool> splitInTwo(const std::vector<Signature>& members);

}  // namespace sourcescope
