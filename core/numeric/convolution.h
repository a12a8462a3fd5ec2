#pragma once

#include <Eigen/Core>
#include <complex>
#include <span>
#include <vector>
#include "core/numeric/parallel.h"

namespace sourcescope {

/// Convolves many channels with one symmetric filter. The channels of a sample lie together in memory, so its
/// Fourier transform runs on sixteen of them at once, which no library with a permissive licence offers here.
class Convolution {
 public:
  /// `size` is a power of two from 8 on, and more than the odd number of `taps`.
  Convolution(const Eigen::VectorXd& taps, Index size);

  /// Filters the `rows` of `padded`, which has at most `size` samples. `result` gets those that lie
  /// half the taps or more from both ends. It does nothing, and returns false, if any of those rows' samples
  /// is not finite.
  bool apply(const Eigen::MatrixXf& padded, std::span<const Index> rows,
             Eigen::Ref<Eigen::MatrixXf> result) const;

 private:
  Index half_;
  std::vector<std::complex<double>> turns_;
  std::vector<double> gains_;  // in bit-reversed order, as the transform leaves the frequencies
};

}  // namespace sourcescope
