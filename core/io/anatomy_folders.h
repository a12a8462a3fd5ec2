#pragma once

#include <optional>
#include <vector>

#include "core/io/files.h"

// Paths that stand for other files than themselves.
namespace sourcescope {

/// The T1 of a FreeSurfer subject, given its folder or its mri folder.
std::optional<Path> freeSurferVolumeIn(const Path& folder);

/// The files that a session depends on through `path`, besides `path` itself: the DICOM series or the
/// cortex that it stands for, the anatomy of a FreeSurfer subject, and whatever else lies directly in a
/// folder.
std::vector<Path> filesBehind(const Path& path, const Job& job = {});

}  // namespace sourcescope
