#pragma once

#include <algorithm>

#include "core/data/info.h"

namespace sourcescope::formats {

/// Narrows the recording's band to what one channel's filters pass. Zero, less and NaN mean no filter.
inline void narrowToAmplifierBand(Info& info, double highPass, double lowPass) {
  if (highPass > 0 && highPass < info.samplingRate / 2)
    info.highPass = std::max(info.highPass.value_or(highPass), highPass);
  if (lowPass > 0 && lowPass < info.samplingRate / 2)
    info.lowPass = std::min(info.lowPass.value_or(lowPass), lowPass);
}

}  // namespace sourcescope::formats
