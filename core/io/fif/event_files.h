#pragma once

#include "core/data/recording.h"
#include "core/io/files.h"

namespace sourcescope::fif {

/// The events of an -eve.fif, an -annot.fif or a list as text, counted from the first sample of `header`.
/// Nothing for any other file. Every InputError names the file.
std::optional<std::vector<Event>> openEventFile(const Path& path, const Recording& header);

}  // namespace sourcescope::fif
