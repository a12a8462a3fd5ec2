#pragma once

#include "core/data/cortex.h"

namespace sourcescope {

/// Throws an InputError unless the white surface's positions are numbers and each triangle's corners are
/// vertices of one hemisphere.
void requireUsableMesh(const Cortex& cortex);

}  // namespace sourcescope
