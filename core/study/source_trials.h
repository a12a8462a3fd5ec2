#pragma once

#include "core/numeric/spectra.h"
#include "core/study/exports.h"

namespace sourcescope {

// The single trials at one source point, along the direction that holds most of their power there. A method
// without one linear filter is an InputError.

/// A row for each sample, and a column for each trial of the condition and of the one that it is contrasted
/// with. Their mean is the average's time course.
TextRows sourceTrialRows(const Reconstruction& image, const Point& position, const Job& job = {});

struct SourceSpectra {
  Point position = Point::Zero();
  std::string unit;             ///< Of the source's time course.
  Spectrum active;              ///< Of the imaged window, or of the response when an instant is imaged.
  Spectrum control;             ///< Empty without a control.
  Eigen::VectorXd frequencies;  ///< Evenly spaced in their logarithm.
  TimeAxis times;
  Eigen::MatrixXf decibels;  ///< Frequencies × times: the trials' mean Morlet power against `reference`.
  std::string reference;
};

/// From at most 200 trials, evenly spread.
SourceSpectra sourceSpectra(const Reconstruction& image, const Point& position, const Job& job = {});

TextRows spectrumRows(const SourceSpectra& spectra);
/// A row for each time, and a column for each frequency.
TextRows timeFrequencyRows(const SourceSpectra& spectra);

}  // namespace sourcescope
