#pragma once

#include "core/data/stream.h"
#include "core/io/files.h"

// The sidecars of a recording whose name ends in _eeg, _ieeg or _meg, in its folder or inherited from above.
namespace sourcescope::formats {

/// Channels' types, units, status, references and filters; events; electrodes. A sidecar that cannot be used
/// gives a warning.
void applyBidsSidecars(const Path& recording, Stream& stream, const Job& job = {});
std::optional<double> bidsSamplingRate(const Path& recording);
/// The files beside a sidecar that it may describe; none when `path` is no sidecar.
std::vector<Path> describedBySidecar(const Path& path);

}  // namespace sourcescope::formats
