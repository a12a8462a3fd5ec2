#pragma once

#include "core/data/stream.h"

namespace sourcescope {

/// Interpolates at any `rate` with a Kaiser-windowed sinc, as the samples are read. The first sample keeps
/// its time. Up to 0.4 of the lower rate passes, and from 0.5 on is at least 80 dB down. A trigger channel
/// takes its greatest value over each new sample, so that no pulse is lost.
Stream resampled(const Stream& stream, double rate);

}  // namespace sourcescope
