#pragma once

#include "core/simulate/simulation.h"

namespace sourcescope {

/// The equally strong dipoles that a source is made of.
struct SourceElements {
  Points positions;
  Points directions;  ///< Unit vectors.
};

/// A point is one element. A patch is a round sheet with its middle at the source's position, whose elements
/// stand at right angles to it. Folded, it is a part of a sphere.
SourceElements elementsOf(const SimulatedDipole& source);

}  // namespace sourcescope
