#pragma once

#include "core/preprocess/scanner/signals.h"

namespace sourcescope::scanner {

/// In samples.
struct GradientPeriod {
  double length = 0;
  /// Set when the slices are too alike to show the volumes. `length` is then just some number of slices.
  std::optional<double> slice;
};

/// The period of a gradient artifact in `steps`, the differences from each sample to the next. Nothing when
/// they do not repeat, or when what repeats is the mains or as slow as EEG.
std::optional<GradientPeriod> findGradientPeriod(const Signal& steps, double rate);

/// Whether `steps` change as fast as a gradient artifact does, and otherwise than the mains.
bool soundsLikeGradients(const Signal& steps, double rate);

}  // namespace sourcescope::scanner
