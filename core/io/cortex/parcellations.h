#pragma once

#include <array>

#include "core/data/cortex.h"
#include "core/io/cortex/contents.h"

namespace sourcescope::cortical {

/// From the left hemisphere's labels and the right one's. It has the regions that have vertices, each named
/// with its side, and none for the medial wall or the unknown. What saveCortex wrote stays as it was.
Parcellation joinLabels(const std::string& name, const std::array<VertexLabels, 2>& sides);

}  // namespace sourcescope::cortical
