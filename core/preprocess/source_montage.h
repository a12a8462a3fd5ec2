#pragma once

#include "core/preprocess/montage.h"

namespace sourcescope {

/// A trace for each of 21 regions of the brain, from the good EEG. It is the potential that the region's
/// current alone would give at the electrode above it. Too few placed electrodes are an InputError.
std::vector<Trace> sourceTraces(const Info& info);

}  // namespace sourcescope
