#pragma once

#include <optional>
#include <string>
#include "core/data/covariance.h"
#include "core/preprocess/prepared_data.h"

namespace sourcescope {

/// The second moment of whitened data, in which noise has unit variance, and what a method needs to know of
/// the samples behind it. The mean is not removed, since it is part of an evoked response.
class DataCovariance {
 public:
  /// Of some of the imaged data's own samples.
  DataCovariance(const PreparedData& data, SampleRange range, const Job& job = {});
  /// From a covariance of single trials at the sensors, scaled like the noise to an average of `trials`. It
  /// is an InputError when it lacks an imaged channel or its degrees of freedom.
  DataCovariance(const Info& recording, const PreparedData& data, const Covariance& sensors, double trials);
  /// From a second moment of so many `samples` that is whitened already.
  DataCovariance(Eigen::MatrixXd whitened, Index samples, std::optional<SampleRange> range);

  /// Rank × rank.
  [[nodiscard]] const Eigen::MatrixXd& matrix() const { return matrix_; }
  [[nodiscard]] Index samples() const { return samples_; }
  /// Which of the imaged data's samples it is of, if any. For messages and the times of peaks, not for
  /// weights.
  [[nodiscard]] const std::optional<SampleRange>& range() const { return range_; }
  /// A hash of the matrix, under which to cache what is derived from it.
  [[nodiscard]] size_t fingerprint() const { return fingerprint_; }
  /// Ledoit and Wolf's weight of the identity, given the matrix's `eigenvalues`.
  [[nodiscard]] double shrinkage(const Eigen::VectorXd& eigenvalues) const;

 private:
  Eigen::MatrixXd matrix_;
  Index samples_;
  std::optional<SampleRange> range_;
  double fourthMoment_;
  size_t fingerprint_;
};

/// The covariance of a control condition, with the extras that a contrast needs of it.
class ControlCovariance : public DataCovariance {
 public:
  ControlCovariance(const PreparedData& data, SampleRange range, const Job& job = {});
  ControlCovariance(const Info& recording, const PreparedData& data, const Covariance& sensors,
                    double trials);
  ControlCovariance(Eigen::MatrixXd whitened, Index samples, double independentSamples,
                    std::optional<SampleRange> range);

  /// F with F Fᵀ = matrix().
  [[nodiscard]] const Eigen::MatrixXd& factor() const { return factor_; }
  /// Fewer than samples() when neighbouring samples are correlated.
  [[nodiscard]] double independentSamples() const { return independentSamples_; }

 private:
  Eigen::MatrixXd factor_;
  double independentSamples_;
};

}  // namespace sourcescope
