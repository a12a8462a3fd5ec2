#pragma once

#include "core/data/stream.h"

namespace sourcescope {

/// The spectrum of a whole recording against time, in which seizures and sleep stand out.
struct Spectrogram {
  static constexpr double kResolution = 0.5;  ///< Hertz; the first row is at one step.
  static constexpr Index kFrequencies = 60;

  std::string title;  ///< "Left", "Right", or "All" for sensors without positions.
  Eigen::MatrixXf
      decibels;  ///< Frequencies × columns, over the median of all; NaN where nothing was recorded.
};

/// One for each side, from up to eight good sensors of one type there, in no more than `columns` columns.
/// Every sample counts.
std::vector<Spectrogram> spectrogramsOf(const Stream& stream, Index columns, const Job& job = {});

}  // namespace sourcescope
