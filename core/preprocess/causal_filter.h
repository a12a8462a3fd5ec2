#pragma once

#include <vector>

#include "core/preprocess/filter.h"
#include "core/preprocess/segments.h"

namespace sourcescope {

/// y[n] = b0 x[n] + b1 x[n−1] + b2 x[n−2] − a1 y[n−1] − a2 y[n−2].
struct Biquad {
  double b0 = 1;
  double b1 = 0;
  double b2 = 0;
  double a1 = 0;
  double a2 = 0;
};

/// For the time constant, the high cut and the mains. What the sampling rate does not allow is an InputError.
std::vector<Biquad> designCausalFilter(const FilterSettings& settings, double rate);

/// Passes the `rows` through the `sections`, from the start of each segment.
SharedSamples causallyFiltered(SharedSamples input, Segments segments, std::vector<Biquad> sections,
                               std::vector<Index> rows);

}  // namespace sourcescope
