#pragma once

#include "core/simulate/simulation.h"

namespace sourcescope {

/// The field of both eyes at the height of a blink, with a row for each of `head`'s channels.
Eigen::VectorXd blinkField(const Info& recording, const HeadModel& head, Modality modality);

/// The mean over the trials of their blinks, each of height 1, from the start of the baseline on.
Eigen::RowVectorXd blinkCourse(const Simulation& simulation, const Job& job);

}  // namespace sourcescope
