#pragma once

#include "core/detect/scan_signals.h"

namespace sourcescope {

// What both detectors do to a block's samples.

/// The standard deviations in seconds of the peaks that are sought. Spikes last 20 to 70 ms, and sharp waves
/// up to 200.
inline constexpr std::array kPeakWidths{0.012, 0.024, 0.048};

/// 0 at `none` and beyond, 1 at `full` and beyond, and straight between them.
double ramp(double value, double none, double full);

/// Of `width` seconds' standard deviation. It sums to 1.
Eigen::VectorXf gaussianKernel(double width, double rate);
/// The negative of its second derivative, which answers to a peak of about that width and not to a slope.
Eigen::VectorXf rickerKernel(double width, double rate);
/// Each row with the centred `kernel`; zero where that does not fit.
Eigen::MatrixXf correlated(const Eigen::MatrixXf& samples, const Eigen::VectorXf& kernel);

/// The live samples of the block's own part.
std::vector<Index> liveSamples(const ScanBlock& block);
/// W with W C Wᵀ = I, for the covariance C of the background at the `live` samples. Large samples count for
/// little, so the spikes themselves are no part of it. Empty when there is no background.
Eigen::MatrixXf backgroundWhitener(const Eigen::MatrixXf& samples, const std::vector<Index>& live);
/// The standard deviation of normal noise whose magnitudes have the same quantile at `share`, 0.5 or 0.75.
double robustLevel(std::vector<float> magnitudes, double share);

/// A spike's field and shape, by which it is grouped. Both have unit length.
struct Signature {
  Eigen::VectorXf field;  ///< In the modes.
  Eigen::VectorXf shape;  ///< The course of that field, from 60 ms before the peak to 140 ms after it.
};

/// `course` has a value for each sample, and room around `peak`.
Signature signatureOf(const Eigen::VectorXf& field, const Eigen::VectorXf& course, Index peak, double rate);

/// What a detector found.
struct Transient {
  double time = 0;
  double score = 0;
  Index sensor = 0;  ///< Where it is largest.
  Signature signature;
  Point place = Point::Zero();  ///< Of the dipole that fits best.
  double farShare = 0;          ///< Of its field, that a distant source explains.
  bool withBeat = false;        ///< The ECG has a complex at that time.
  int cluster = -1;
};

}  // namespace sourcescope
