#pragma once

#include "core/data/info.h"

// The filters that a header states for each channel.
namespace sourcescope::formats {

/// In hertz. A high-pass of 0 is DC.
struct Passband {
  std::optional<double> highPass;
  std::optional<double> lowPass;
  std::optional<double> mains;

  /// The band after `other` has filtered too.
  void narrow(const Passband& other);
};

/// The frequency of a first-order filter with this time constant.
double cutoffOfTimeConstant(double seconds);
/// A notch at 50 or 60 Hz tells the mains.
std::optional<double> mainsOfNotch(std::optional<double> notch);

/// Narrows the recording's band to what all its EEG and MEG channels pass, from a band for each channel.
void applyPassbands(Info& info, const std::vector<Passband>& bands);

}  // namespace sourcescope::formats
