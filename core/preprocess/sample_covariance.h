#pragma once

#include <span>

#include "core/data/recording.h"

namespace sourcescope {

/// The rows and columns of `channels`, by name. A channel that is missing or has no noise is an InputError.
Eigen::MatrixXd pickCovariance(const Covariance& covariance, std::span<const std::string> channels,
                               std::string_view reference = {});

/// How many independent samples `samples` (channels × time, zero mean) are worth: N / Σ ρ(lag)².
double effectiveSamples(const Eigen::Ref<const Eigen::MatrixXf>& samples);

/// Each row less its mean.
Eigen::MatrixXf withoutMean(const Eigen::MatrixXf& samples);

/// The standard deviation of a typical sensor's noise in one trial.
double typicalNoise(ChannelType type);

/// The greatest eigenvalue to expect from the second moment of whitened noise alone.
double noiseEdge(Index dimensions, Index samples);

/// Ledoit and Wolf's (2004) weight α of the identity in (1 − α) R + α (tr R / n) I, where R is the second
/// moment of `samples` and has the `eigenvalues`.
double ledoitWolfShrinkage(const Eigen::Ref<const Eigen::MatrixXf>& samples,
                           const Eigen::VectorXd& eigenvalues);

}  // namespace sourcescope
