#pragma once

#include "core/study/reading.h"
#include "library/include/sourcescope/sourcescope.h"

namespace sourcescope::api {

// Recordings that come from elsewhere than one file.

OpenedData openArrays(const RecordingArrays& arrays, const DataSettings& settings);
OpenedData openSessionRecording(const std::filesystem::path& path);

}  // namespace sourcescope::api
