#pragma once

#include "core/data/atlas.h"

namespace sourcescope {

/// Such as "temporal lobe" or "central region", for one of AAL's labels.
std::string lobeOf(const std::string& label);

/// The finest name that a position deserves whose 95 % radius is `radius`: a gyrus, a lobe, two lobes or a
/// hemisphere. It is empty when not even the side can be told.
std::string nameWithin(const Atlas& atlas, const Point& mni, double radius);

}  // namespace sourcescope
