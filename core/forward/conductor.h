#pragma once

#include "core/forward/bem.h"
#include "core/forward/head_model.h"

namespace sourcescope {

/// The one or three surfaces that `settings` name, checked and in head coordinates, with a conductivity for
/// each layer that is asked for.
Conductor openConductor(const Recording& recording, const BemSettings& settings, const Job& job = {});

/// The conductivities that `settings` give for so many layers, checked; else the usual ones.
std::vector<double> layerConductivities(const BemSettings& settings, size_t layers);

}  // namespace sourcescope
