#pragma once

#include <span>
#include "core/forward/head_model.h"

namespace sourcescope {

// Whether what is about to be imaged can be true (docs/trust.md, "What cannot be true").

/// Refuses sensors inside the head or far from it, and a model that lies elsewhere than the head does. What
/// is only unlikely is added to the model's warnings.
void checkGeometry(const Info& recording, const HeadSettings& settings, HeadModel& head);

/// Names each type of channel whose signals no brain gives. `samples` has a row for each of `channels`.
Warnings checkSizes(const Info& recording, std::span<const Index> channels, const Eigen::MatrixXf& samples);

}  // namespace sourcescope
