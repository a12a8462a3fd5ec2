#pragma once

#include "core/base/option.h"
#include "core/data/stream.h"

namespace sourcescope {

/// In hertz. The high-pass and the low-pass are the edges of the band that passes unchanged.
struct FilterSettings {
  std::optional<double> highPass;
  std::optional<double> lowPass;
  std::vector<double> notches;
  // These three are causal, as an amplifier's filters are: nothing of a wave shows before its time.
  std::optional<double> timeConstant;  ///< In seconds, of a high-pass with one pole.
  std::optional<double> highCut;       ///< Where a Butterworth low-pass with two poles halves the power.
  std::optional<double> mains;         ///< It is notched with its next two harmonics.

  bool operator==(const FilterSettings&) const = default;
};

/// The symmetric taps, odd in number, of one Hamming-windowed filter for all that is not causal. The
/// transition bands are MNE-Python's. A frequency that the sampling rate does not allow is an InputError.
Eigen::VectorXd designFilter(const FilterSettings& settings, double rate);

/// Filters as the samples are read, each segment by itself. Triggers and auxiliary channels in
/// units of their own pass unchanged, and NaN stays where it is.
Stream filtered(const Stream& stream, const FilterSettings& settings);

/// Such as "high-pass 1 Hz, notch 50 Hz"; empty for none.
std::string describeFilter(const FilterSettings& settings);

const Options<FilterSettings>& filterOptions();

}  // namespace sourcescope
