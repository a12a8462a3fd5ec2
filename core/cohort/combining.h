#pragma once

#include "core/data/recording.h"

namespace sourcescope {

/// Adds another run's averages to a subject's, weighted by their trials. A channel that is bad or missing in
/// either is bad in both. A run that does not fit is an InputError, and leaves `subject` as it was.
void addRun(Recording& subject, const Recording& run);

/// The recording with a condition of each of these names. A name that it lacks merges those that the name
/// chooses, as `labelsChosenBy` reads it. It is an InputError if there are none.
std::shared_ptr<const Recording> withConditions(std::shared_ptr<const Recording> recording,
                                                const std::vector<std::string>& names);

}  // namespace sourcescope
