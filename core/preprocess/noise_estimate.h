#pragma once

#include "core/preprocess/prepared_data.h"

namespace sourcescope {

inline constexpr std::string_view kAssumedNoiseWarning =
    "No baseline or covariance gives the noise, so typical sensor noise is assumed. Choose a baseline, a "
    "noise covariance or a noise recording.";

/// The noise of one trial, before it is conditioned.
struct NoiseEstimate {
  NoiseSource source = NoiseSource::Assumed;
  Eigen::MatrixXd matrix;
  double samples = 0;                        ///< 0 when it is not known.
  double independent = 0;                    ///< How many independent ones they are worth.
  NoiseModel model = NoiseModel::Empirical;  ///< What is to be done with it; Auto allows for model error too.
  std::string origin;                        ///< For people.
  Warnings warnings;
};

/// For some `channels` of one modality: from `given`, else the recording's own covariance, else the baselines
/// of all conditions, else typical values.
NoiseEstimate estimateNoise(const Recording& recording, const Evoked& condition,
                            const std::vector<Index>& channels, const std::optional<SampleRange>& baseline,
                            const Covariance* given, NoiseModel model, const Rules& rules, const Job& job);

/// The share by which a covariance of `rank` dimensions is moved towards white noise for want of samples.
double shrinkageForSamples(const NoiseEstimate& noise, Index rank, const Rules& rules);

/// The same share for the head model's error, which is like white noise that grows with the signal.
/// `peakPower` is that of the strongest sample over that of the noise.
double shrinkageForModelError(double peakPower, const Rules& rules);

}  // namespace sourcescope
