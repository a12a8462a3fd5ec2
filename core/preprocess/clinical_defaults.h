#pragma once

#include "core/data/stream.h"
#include "core/preprocess/filter.h"

namespace sourcescope {

// How a clinical EEG is first shown (docs/review.md).

/// A continuous EEG in a format of clinical systems, with the electrodes of the longitudinal bipolar montage.
bool isClinicalEeg(const Recording& header);

/// 50 or 60 Hz, if that stands out in the spectra of the MEG or EEG at a few times from start to end.
std::optional<double> findMains(const Stream& stream, const Job& job = {});

/// A time constant of 0.3 s, a high cut of 70 Hz where the rate allows it, and the notch that the data call
/// for.
FilterSettings clinicalFilter(const Stream& stream, const Job& job = {});

}  // namespace sourcescope
