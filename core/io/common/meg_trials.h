#pragma once

#include "core/data/stream.h"

namespace sourcescope::formats {

/// Cuts a MEG system's file of single trials into epochs, one for each of `classes`.
///
/// A trial is named by the markers at its time 0, else by its class, else by the trigger code that begins
/// there. One that a bad span touches, or whose class is nothing, is rejected. An empty class is none.
void cutIntoMarkedTrials(Stream& stream, const std::vector<std::optional<std::string>>& classes,
                         double firstTime, const Job& job);

}  // namespace sourcescope::formats
