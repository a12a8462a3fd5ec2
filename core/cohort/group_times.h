#pragma once

#include "core/cohort/subject_data.h"
#include "core/study/settings.h"

namespace sourcescope {

// Subjects may differ in their rates and their epochs.

/// The times that one or two conditions both cover.
TimeAxis spanOfConditions(const Recording& recording, const std::vector<std::string>& conditions);

TimeAxis commonestAxis(const std::vector<TimeAxis>& axes);

/// The samples of the commonest that lie within them all; at least one.
TimeAxis sharedAxis(const std::vector<TimeAxis>& axes);

/// Of the `usual` axis: the settings' window or instant, and by default all that is `shared` from time 0 on.
SampleRange testedSamples(const AnalysisSettings& settings, const TimeAxis& usual, const TimeAxis& shared,
                          Warnings& warnings);

/// An InputError unless the axis covers the window, to within a sample.
void requireTimes(const TimeAxis& axis, Interval window);

/// Those in the window, or else the nearest.
SampleRange ownSamples(const TimeAxis& axis, Interval window);

}  // namespace sourcescope
