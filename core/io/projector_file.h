#pragma once

#include "core/data/info.h"
#include "core/io/files.h"

namespace sourcescope {

/// The projectors of a -proj.fif file, or of any FIF recording. Every InputError names the file.
std::vector<Projector> openProjectors(const Path& path);

}  // namespace sourcescope
