#pragma once

#include "core/data/annotations.h"
#include "core/io/files.h"

namespace sourcescope {

/// Beside the recording: "night.edf" has "night.edf.annotations.tsv".
Path annotationsPath(const Path& recording);

/// A BIDS events table with columns of our own (docs/formats.md).
void saveAnnotations(const Path& path, const Annotations& annotations);

/// Such a table, or the events of any recording, such as a hypnogram. The latter are moved onto the clock of
/// `header` when both have one. Or MNE's -eve.fif, .eve or -annot.fif, which count as MNE does. The bad
/// spans of `header` are added to those.
Annotations openAnnotations(const Path& path, const Recording& header);

}  // namespace sourcescope
