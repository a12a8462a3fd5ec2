#pragma once

#include <cstdint>

#include "core/data/source_space.h"

namespace sourcescope {

/// What is asked of one value for each subject. A paired test is a one-sample test of the differences.
struct Design {
  /// One number for each subject: 1 and 0 for two groups, or a trait. Without any, the mean is tested.
  Eigen::VectorXd regressor;

  [[nodiscard]] bool isOneSample() const { return regressor.size() == 0; }
  [[nodiscard]] double freedom(Index subjects) const {
    return static_cast<double>(subjects - (isOneSample() ? 1 : 2));
  }
};

/// The least-squares fit of each test by itself.
struct DesignFit {
  Eigen::VectorXf effect;  ///< The mean, or the slope: of two groups, the difference of their means.
  Eigen::VectorXf t;       ///< With pooled variance. It is 0 where the subjects do not differ.
  /// What turns a test's values, times a unit rearrangement, into their cosine with it.
  Eigen::VectorXf scale;
};

/// `values` is tests × subjects.
DesignFit fitDesign(const Eigen::MatrixXf& values, const Design& design);

/// The ways in which the subjects could as well have been labelled, were there no effect.
struct Rearrangements {
  /// Subjects × rearrangements: signs, or the centred regressor in another order, of unit length. The first
  /// is the real one.
  Eigen::MatrixXf weights;
  bool exhaustive = false;  ///< They are all that there are.
};

/// Drawn at random unless no more than `wanted` exist.
Rearrangements rearrange(const Design& design, Index subjects, int wanted, std::uint64_t seed);

}  // namespace sourcescope
