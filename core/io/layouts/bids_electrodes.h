#pragma once

#include "core/io/layouts/layout_file.h"

namespace sourcescope {

/// The `_electrodes.tsv` whose entities (sub, ses, …) a BIDS recording shares, in its folder or inherited
/// from one above.
std::optional<Path> findBidsElectrodes(const Path& recording);
std::optional<Path> findBidsCoordinateSystem(const Path& electrodes);

/// Adds the unit, axes and landmarks from the `_coordsystem.json` that belongs to `electrodes`, if any.
void addBidsCoordinateSystem(Layout& layout, const Path& electrodes);

}  // namespace sourcescope
