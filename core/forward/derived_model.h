#pragma once

#include "core/forward/forward_model.h"

namespace sourcescope {

/// Channels that are sums of the potentials which `electrodes` gives. `weights` is channels × electrodes.
std::shared_ptr<const ForwardModel> derivedModel(std::shared_ptr<const ForwardModel> electrodes,
                                                 const Eigen::MatrixXd& weights);

}  // namespace sourcescope
