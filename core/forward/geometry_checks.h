#pragma once

#include <span>

#include "core/data/info.h"
#include "core/geometry/surface.h"

// Each throws an InputError that names what is wrong and where.
namespace sourcescope {

/// One closed piece of a head's size that faces outwards.
void requireClosedSurface(const Surface& surface);
/// The same, and it neither crosses itself nor has a triangle without area.
void requireSoundSurface(const Surface& surface);
/// Each surface lies strictly inside the next.
void requireNested(std::span<const Surface> surfaces);
/// Enough electrodes, each in a place of its own, and not all in a plane.
void requireUsableElectrodes(const Info& recording, std::span<const Index> channels);

}  // namespace sourcescope
