#pragma once

#include "app/cli/command.h"

namespace sourcescope::cli {

/// What `info` says of DICOM, or of one of MNE's files that holds no recording; nothing for any other file.
std::optional<Report> describeOtherFile(const std::string& file);

}  // namespace sourcescope::cli
