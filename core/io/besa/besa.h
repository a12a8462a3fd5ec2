#pragma once

#include "core/data/recording.h"
#include "core/io/files.h"

// The files that BESA keeps beside its exports.
namespace sourcescope::formats::besa {

/// Types the channels, and names those without a name. Uses the .elp or .ela beside `path`, and the .elp's or
/// .sfp's positions.
void describeChannels(const Path& path, Recording& recording);
/// Adds the events of the .evt beside `path`.
void readEventFile(const Path& path, Recording& recording, const Job& job);

}  // namespace sourcescope::formats::besa
