#pragma once

#include "core/io/cortex/cortex_files.h"

namespace sourcescope {

/// Where the user has FreeSurfer's or MNE-Python's fsaverage, if anywhere. $SOURCESCOPE_FSAVERAGE
/// names its folder, or is "none".
std::optional<Path> installedFsaverage();

/// What kTemplateCortex stands for on this machine: kFsaverageCortex or kColinCortex.
std::string templateCortexInUse();

/// Colin27's cortex in MNI coordinates. It is extracted once, and then kept in the user's cache folder.
std::shared_ptr<const StoredCortex> colinCortex(const Job& job = {});

}  // namespace sourcescope
