#pragma once

#include <span>
#include "core/io/files.h"

namespace sourcescope {

/// Throws UsageError when `output` is one of `inputs`, under any name.
void requireNotAnInput(const Path& output, std::span<const std::string> inputs);

}  // namespace sourcescope
