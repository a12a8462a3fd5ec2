#pragma once

#include "core/inverse/problem.h"
#include "core/inverse/trial_power.h"

namespace sourcescope {

/// Whether the power at a point differs between two sets of trials, or two windows of the same trials, by
/// permuting them (docs/contrasts.md). The power is that of one beamformer made from both alike, so the test
/// does not depend on the method, and it allows for the search over all points.
class PowerTest {
 public:
  /// Nothing when there are too few trials or pieces to permute.
  static std::optional<PowerTest> of(const TrialWindow& active, const TrialWindow& control,
                                     const std::optional<TaperedBand>& band, const PreparedData& data,
                                     const InverseProblem& problem, const Job& job);

  /// The chance of a change as clear as this point's, anywhere. It is 1 if the change has the other `sign`.
  [[nodiscard]] double pValue(Index point, double sign) const;
  /// From 1 up at the points whose change is significant, and has the sign of `map`.
  [[nodiscard]] Eigen::VectorXf overNoise(const Eigen::VectorXf& map) const;
  /// Which of the `candidates` has the greatest change with that `sign`, for each of many resamplings of the
  /// trials.
  [[nodiscard]] std::vector<Index> resampledPeaks(const std::vector<Index>& candidates, double sign) const;
  /// For people.
  [[nodiscard]] const std::string& origin() const { return origin_; }

 private:
  void permute(const Job& job);

  Eigen::MatrixXf powers_;  // points × groups of trials, the active ones first
  Index activeGroups_ = 0;
  bool paired_ = false;
  Eigen::VectorXf statistics_;
  Eigen::VectorXf maxima_;  // ascending
  std::string origin_;
};

}  // namespace sourcescope
