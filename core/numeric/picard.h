#pragma once

#include "core/numeric/fast_ica.h"

namespace sourcescope {

/// The same rotation by Picard-O (Ablin, Cardoso and Gramfort 2018), a quasi-Newton descent that converges on
/// real data where FastICA circles. It finds peaked and flat distributions alike, as extended Infomax does.
/// It ends when no entry of the relative gradient exceeds `tolerance`.
IcaRotation picard(const Eigen::MatrixXf& sphered, std::uint64_t seed, double tolerance = 1e-4,
                   const Job& job = {});

}  // namespace sourcescope
