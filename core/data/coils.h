#pragma once

#include "core/data/recording.h"

namespace sourcescope {

/// FIF coil types that generated arrays use.
inline constexpr int kPointCoil = 2000;
inline constexpr int kMagnetometerCoil = 4001;
inline constexpr int kAxialGradiometerCoil = 6001;

/// A channel reads Σ weight · B(position) · its normal.
struct CoilPoint {
  Point position;
  double weight = 0;
};

/// Coarse has four points for a loop of the commonest sensors, as MNE-Python has where it interpolates.
enum class CoilRule { Accurate, Coarse };

/// The integration points of a placed MEG channel, in head coordinates. An unknown coil is an InputError.
std::vector<CoilPoint> coilPoints(const Channel& channel, CoilRule rule = CoilRule::Accurate);

}  // namespace sourcescope
