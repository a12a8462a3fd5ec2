#pragma once

#include "core/data/stream.h"

// Events in formats that hold only a text for each.
namespace sourcescope::formats {

inline constexpr std::string_view kTimeZeroLabel = "Time 0";

/// 11 for BrainVision's "Stimulus/S 11". Responses count from 1 too, so they have no code: selecting by a
/// number would pool them with the stimuli.
std::optional<std::int64_t> stimulusCode(std::string_view label);

/// The stream's events, and those that continuous data need to stand for its epochs or its average: the
/// joins, each trial's name at its time 0, and a bad span over each rejected trial.
std::vector<Event> eventsToWrite(const Stream& stream);

}  // namespace sourcescope::formats
