#pragma once

#include "core/simulate/scanner.h"

namespace sourcescope {

/// Adds the voltages that three gradient coils induce during echo-planar imaging, `size` volts RMS, and the
/// volumes' markers. The scan starts 3 s into the recording and is stopped in mid-volume about 2 s before its
/// end. Each coil's coupling wanders by 2 %, as when the head moves.
Stream withSimulatedGradients(const Stream& stream, const ScanSimulation& simulation, double size);

}  // namespace sourcescope
