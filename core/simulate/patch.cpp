#include "core/simulate/patch.h"

#include <Eigen/Geometry>
#include <numbers>

namespace sourcescope {

SourceElements elementsOf(const SimulatedDipole& source) {
  const Point axis = source.direction.normalized();
  if (!source.area) return {source.position, axis};
  constexpr Index kRings = 60;
  constexpr Index kInRing = 16;
  constexpr Index kElements = kRings * kInRing;
  const double goldenAngle = std::numbers::pi * (3 - std::sqrt(5.0));
  const double flatRadius = std::sqrt(*source.area / std::numbers::pi);
  const double bend = std::sin(source.fold * std::numbers::pi / 360);
  const Point first = axis.unitOrthogonal();
  const Point second = axis.cross(first);
  SourceElements elements{Points(3, kElements), Points(3, kElements)};
  for (Index i = 0; i < kElements; ++i) {
    const auto ring = std::floor(static_cast<double>(i) / kInRing);
    // A spherical cap has the area of the disc whose radius is its chord, so equal areas stay equal.
    const double share = std::sqrt((ring + 0.5) / kRings);
    const double halfTilt = std::asin(share * bend);
    const double turn =
        (goldenAngle * ring + 2 * std::numbers::pi * static_cast<double>(i % kInRing)) / kInRing;
    const Point outwards = std::cos(turn) * first + std::sin(turn) * second;
    elements.positions.col(i) =
        source.position + share * flatRadius * (std::cos(halfTilt) * outwards - std::sin(halfTilt) * axis);
    elements.directions.col(i) = std::cos(2 * halfTilt) * axis + std::sin(2 * halfTilt) * outwards;
  }
  return elements;
}

}  // namespace sourcescope
