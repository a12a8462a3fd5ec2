#pragma once

#include "core/study/reading.h"
#include "core/study/settings.h"
#include "library/include/sourcescope/sourcescope.h"

// Settings from a caller's options, with the command line's checks.
namespace sourcescope::api {

DataSettings readingSettings(const Options& options);
AnalysisSettings imagingSettings(const Options& options);

/// The epochs, if any option asks for them, and the other options.
std::pair<std::optional<EpochSettings>, Options> takeEpochOptions(Options options);

}  // namespace sourcescope::api
