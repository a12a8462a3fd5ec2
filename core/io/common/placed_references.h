#pragma once

#include "core/io/common/positions.h"

namespace sourcescope::formats {

/// placeOwnElectrodes for channels whose `reference` has positions in the layout's own unit and axes.
void placeElectrodesAndReferences(Recording& recording, const Layout& layout);

}  // namespace sourcescope::formats
