#pragma once

#include "core/data/stream.h"
#include "core/io/files.h"

namespace sourcescope::fif {

/// The averages, epochs or continuous data in a FIF file and in the other parts of a split recording. Samples
/// are calibrated and otherwise as stored.
Stream readStream(const Path& path, const Job& job);

}  // namespace sourcescope::fif
