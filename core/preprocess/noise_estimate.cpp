#include "core/preprocess/noise_estimate.h"

#include "core/base/text.h"
#include "core/data/derivation.h"
#include "core/numeric/linear_algebra.h"
#include "core/preprocess/sample_covariance.h"

namespace sourcescope {
namespace {

constexpr Index kFewestBaselineSamples = 10;

// The conditions share their noise, so all their baselines count, each scaled to a single trial.
Eigen::MatrixXf pooledBaselines(const Recording& recording, const Evoked& imaged,
                                const std::vector<Index>& channels, SampleRange range) {
  Eigen::MatrixXf pooled(std::ssize(channels), 0);
  for (const Evoked& condition : recording.conditions) {
    if (condition.firstTime != imaged.firstTime || condition.data.cols() != imaged.data.cols()) continue;
    const Eigen::MatrixXf samples = condition.data(channels, Eigen::seqN(range.first, range.count));
    if (!samples.allFinite()) continue;
    pooled.conservativeResize(Eigen::NoChange, pooled.cols() + range.count);
    pooled.rightCols(range.count) = std::sqrt(static_cast<float>(condition.trials)) * withoutMean(samples);
  }
  return pooled;
}

// The channels whose noise is wanted.
struct NoiseChannels {
  std::vector<std::string> names;
  std::string reference;  // the one that is zero because it is the EEG's reference, if any
  bool averageReferenced = false;
};

NoiseChannels noiseChannelsOf(const Recording& recording, const Evoked& condition,
                              const std::vector<Index>& channels, const Rules& rules) {
  NoiseChannels found;
  std::vector<std::string> silent;
  for (const Index row : channels) {
    const Channel& channel = recording.channels[row];
    found.names.push_back(channel.name);
    if (channel.type == ChannelType::Eeg && condition.data.row(row).isZero(0)) silent.push_back(channel.name);
  }
  if (silent.size() == 1) found.reference = silent.front();
  found.averageReferenced = !rules.firstEdition() && !isMeg(recording.channels[channels.front()].type) &&
                            shareOneReference(recording, channels);
  return found;
}

// The recording's reference must not decide how far the noise is trusted.
double independentSamplesIn(const Eigen::MatrixXf& baselines, const NoiseChannels& channels) {
  if (!channels.averageReferenced) return effectiveSamples(baselines);
  return effectiveSamples(withoutMean(baselines.transpose()).transpose());
}

NoiseEstimate fromBaselines(const Eigen::MatrixXf& baselines, const NoiseChannels& picked,
                            bool towardsDiagonal, const Job& job) {
  NoiseEstimate noise{.source = NoiseSource::Baselines};
  noise.matrix = secondMoment(baselines, job);
  noise.samples = static_cast<double>(baselines.cols());
  noise.independent = independentSamplesIn(baselines, picked);
  noise.origin = concat(baselines.cols(), " baseline samples");
  std::vector<std::string> flat;
  for (Index i = 0; i < baselines.rows(); ++i) {
    if (baselines.row(i).isZero(0) && picked.names[i] != picked.reference) flat.push_back(picked.names[i]);
  }
  if (!flat.empty())
    noise.warnings.push_back(concat("Flat in the baseline: ", listSome(flat), ". Mark dead channels bad."));
  if (!towardsDiagonal) return noise;
  const auto channels = static_cast<double>(baselines.rows());
  const double share = channels / (channels + noise.independent);
  const Eigen::VectorXd variances = noise.matrix.diagonal();
  noise.matrix *= 1 - share;
  noise.matrix.diagonal() = variances;
  noise.origin += concat(", shrunk by ", std::lround(100 * share), " %");
  return noise;
}

// A covariance does not say how alike its neighbouring samples were, but the baseline of the average does.
NoiseEstimate fromCovariance(const Covariance& covariance, bool own, const NoiseChannels& picked,
                             const Eigen::MatrixXf& baselines) {
  NoiseEstimate noise{.source = own ? NoiseSource::Own : NoiseSource::File};
  noise.matrix = pickCovariance(covariance, picked.names, picked.reference);
  noise.samples = covariance.degreesOfFreedom;
  const double share = baselines.cols() < kFewestBaselineSamples
                           ? 1
                           : independentSamplesIn(baselines, picked) / static_cast<double>(baselines.cols());
  noise.independent = covariance.independentSamples.value_or(share * noise.samples);
  noise.origin = own ? "the recording's covariance" : "the covariance file";
  if (covariance.ofImagedTrials)
    noise.origin = concat(covariance.degreesOfFreedom + 1, " baseline samples of the trials");
  if (covariance.independentSamples) {
    noise.source = NoiseSource::Recording;
    noise.origin = concat(covariance.degreesOfFreedom, " samples of the noise recording");
  }
  return noise;
}

NoiseEstimate typicalValues(const Recording& recording, const std::vector<Index>& channels) {
  Eigen::VectorXd variances(std::ssize(channels));
  for (Index i = 0; i < variances.size(); ++i)
    variances[i] = std::pow(typicalNoise(recording.channels[channels[i]].type), 2);
  NoiseEstimate noise{.origin = "typical values"};
  noise.matrix = variances.asDiagonal();
  noise.warnings.emplace_back(kAssumedNoiseWarning);
  return noise;
}

}  // namespace

NoiseEstimate estimateNoise(const Recording& recording, const Evoked& condition,
                            const std::vector<Index>& channels, const std::optional<SampleRange>& baseline,
                            const Covariance* given, NoiseModel model, const Rules& rules, const Job& job) {
  const NoiseChannels picked = noiseChannelsOf(recording, condition, channels, rules);
  const Eigen::MatrixXf baselines =
      baseline ? pooledBaselines(recording, condition, channels, *baseline) : Eigen::MatrixXf();
  const bool asFirst = model == NoiseModel::Auto && rules.firstEdition();
  NoiseEstimate noise;
  if (given != nullptr) {
    noise = fromCovariance(*given, given->ofImagedTrials || (recording.noise && given == &*recording.noise),
                           picked, baselines);
  } else if (baseline && baseline->count >= kFewestBaselineSamples && !baselines.isZero(0)) {
    noise = fromBaselines(baselines, picked, asFirst, job);
  } else {
    return typicalValues(recording, channels);
  }
  noise.model = model;
  if (model == NoiseModel::Auto && noise.source == NoiseSource::Recording) noise.model = NoiseModel::Shrunk;
  if (asFirst || (model == NoiseModel::Auto && noise.source == NoiseSource::File))
    noise.model = NoiseModel::Empirical;
  return noise;
}

double shrinkageForSamples(const NoiseEstimate& noise, Index rank, const Rules& rules) {
  if (noise.model == NoiseModel::White) return 1;
  if (noise.model == NoiseModel::Empirical || noise.model == NoiseModel::Diagonal) return 0;
  constexpr double kWhenUnknown = 0.1;
  const double needed = rules.samplesPerChannel * static_cast<double>(rank);
  return noise.independent > 0 ? needed / (needed + noise.independent) : kWhenUnknown;
}

double shrinkageForModelError(double peakPower, const Rules& rules) {
  const double error = rules.modelError * std::max(0.0, peakPower - 1);
  return error / (1 + error);
}

}  // namespace sourcescope
