#pragma once

#include "app/cli/command.h"
#include "core/data/stream.h"
#include "core/io/layouts/placement.h"

namespace sourcescope::cli {

/// A command's recording, with its sensors placed.
struct Input {
  Stream stream;
  Placement placement;
};

/// A command that calls it lists `layoutOptions()` among its own.
Input openInput(const Arguments& arguments);

/// Adds where the positions came from, and what was inferred about them.
void addPlacement(Report& report, const Placement& placement);

}  // namespace sourcescope::cli
