#pragma once

#include <optional>
#include <vector>

#include "core/io/files.h"

// Paths that stand for other files than themselves.
namespace sourcescope {

/// The T1 of a FreeSurfer subject, given its folder or its mri folder.
std::optional<Path> freeSurferVolumeIn(const Path& folder);

/// Where the names of an atlas volume's regions would be.
Path labelTableOf(Path atlas);

/// The files that a session depends on through `path`, besides `path` itself: the DICOM series or the
/// cortex that it stands for, the labels beside a volume, the anatomy of a FreeSurfer subject, and whatever
/// else lies directly in a folder.
std::vector<Path> filesBehind(const Path& path, const Job& job = {});

}  // namespace sourcescope
