#pragma once

#include "core/base/option.h"
#include "core/data/stream.h"

namespace sourcescope {

/// The good MEG and EEG of `samples`, with the EEG against its average. Each channel loses its mean over
/// `baseline`, and each type has the same size there. `rows` gets the channels.
Eigen::MatrixXf comparableField(const Info& info, const Eigen::MatrixXf& samples, SampleRange baseline,
                                std::vector<Index>* rows = nullptr);

/// The time within 60 ms of `time` at which the field stands out most from the waves around it.
double peakNear(const Stream& stream, double time);

/// Each time moved by up to 50 ms to where its spike is most like their average, whose peak then lies at it.
std::vector<double> alignSpikes(const Stream& stream, std::vector<double> times, const Job& job = {});

/// What is imaged ends before the slow wave. That is larger, varies more and tells less of the origin, and
/// would otherwise decide the regularisation and what counts as noise.
inline constexpr Interval kSpikeEpoch{-0.6, 0.06};
inline constexpr Interval kSpikeWithSlowWave{-0.6, 0.4};
/// It ends before even a sharp wave starts to rise.
inline constexpr Interval kSpikeBaseline{-0.6, -0.2};

/// Aligned and averaged as the condition `name`, with the single spikes as its epochs and their baselines as
/// noise.
Recording averageSpikes(const Stream& stream, const std::vector<double>& times, const std::string& name,
                        Interval epoch = kSpikeEpoch, const Job& job = {});

enum class SpikePhase { Onset, HalfRise, Peak };

const Names<SpikePhase>& spikePhaseNames();

/// When the field of such an average has risen by 15 %, by half and by all of its rising flank.
double timeOfPhase(const Recording& average, SpikePhase phase);

}  // namespace sourcescope
