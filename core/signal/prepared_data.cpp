#include "core/signal/prepared_data.h"

#include <algorithm>
#include "core/compute/linear_algebra.h"
#include "core/signal/covariance.h"
#include "core/signal/projector.h"
#include "core/signal/whitening.h"
#include "core/text.h"

namespace sourcescope {

namespace {

bool isChosen(ChannelType type, ChannelChoice choice) {
  if (choice == ChannelChoice::Mag) return type == ChannelType::Mag;
  return choice != ChannelChoice::Grad || type == ChannelType::Grad;
}

TimeAxis axisOf(const Recording& recording, const Condition& condition) {
  return {condition.firstTime, recording.samplingRate, condition.data.cols()};
}

Eigen::MatrixXf withoutMean(const Eigen::MatrixXf& samples) {
  const Eigen::VectorXf mean = samples.cast<double>().rowwise().mean().cast<float>();
  return samples.colwise() - mean;
}

class Preparer {
 public:
  Preparer(const Recording& recording, const Selection& selection, const Preparation& preparation,
           const NoiseCovariance* noise, const Job& job)
      : recording_(recording),
        condition_(recording.conditions.at(selection.condition)),
        selection_(selection),
        preparation_(preparation),
        noise_(noise == nullptr && recording.noise ? &*recording.noise : noise),
        job_(job) {}

  PreparedData prepare() {
    const std::vector<Index>& channels = selection_.channels;
    data_.channels = channels;
    data_.axis = axisOf(recording_, condition_);
    data_.cleaned = condition_.data(channels, Eigen::all);
    chooseChannels();
    correctBaseline();
    warnOfWildChannels();
    const auto size = std::ssize(channels);
    data_.projector.setIdentity(size, size);
    data_.whitener.resize(0, size);
    whiten(true);
    whiten(false);
    data_.cleaned = multiplyWide(data_.projector.cast<float>(), data_.cleaned, job_);
    data_.whitened = multiplyWide(data_.whitener.cast<float>(), data_.cleaned, job_);
    data_.findStrongestSample();
    return std::move(data_);
  }

 private:
  [[nodiscard]] const Channel& channelAt(Index row) const { return recording_.channels[data_.channels[row]]; }

  [[nodiscard]] bool isBad(const Channel& channel) const {
    const bool badInNoise = noise_ != nullptr && std::ranges::count(noise_->badChannels, channel.name) > 0;
    return preparation_.bad.contains(channel.name) ||
           ((channel.bad || badInNoise) && !preparation_.good.contains(channel.name));
  }

  void chooseChannels() {
    for (const auto* names : {&preparation_.bad, &preparation_.good}) {
      for (const std::string& name : *names) {
        if (!recording_.findChannel(name)) {
          throw InputError(concat("There is no channel named \"", name, "\". Check its spelling."));
        }
      }
    }
    std::vector<std::string> bad;
    std::vector<std::string> nonFinite;
    for (Index row = 0; row < data_.cleaned.rows(); ++row) {
      const Channel& channel = channelAt(row);
      const bool finite = data_.cleaned.row(row).allFinite();
      data_.bad.push_back(isBad(channel));
      if (!finite) data_.cleaned.row(row).setZero();
      if (!isChosen(channel.type, selection_.choice)) continue;
      if (data_.bad.back()) {
        bad.push_back(channel.name);
      } else {
        data_.used.push_back(row);
        if (!finite) nonFinite.push_back(channel.name);
      }
    }
    if (!nonFinite.empty()) {
      throw NonFiniteError(concat("NaN or infinite samples in ", listSome(nonFinite),
                                  ". Mark these channels bad to image the rest."),
                           nonFinite);
    }
    if (data_.used.empty()) {
      throw InputError(
          "No good channel of the chosen kind is left. Choose another kind, or mark fewer as bad.");
    }
    if (!bad.empty()) data_.notes.push_back(concat("Bad, left out: ", listSome(bad)));
  }

  [[nodiscard]] std::optional<SampleRange> baselineOf(const Condition& condition) const {
    const TimeAxis axis = axisOf(recording_, condition);
    if (preparation_.baseline) return axis.range(*preparation_.baseline, "baseline");
    if (recording_.continuous) return SampleRange{0, axis.samples};
    if (axis.time(1) > 0) return std::nullopt;
    return axis.range({axis.start, 0}, "baseline");
  }

  void correctBaseline() {
    data_.baseline = baselineOf(condition_);
    if (!data_.baseline || !preparation_.subtractBaseline) {
      data_.notes.emplace_back(data_.baseline ? "Baseline: not subtracted"
                                              : "Baseline: none, no data before 0 s");
      return;
    }
    const auto samples = data_.cleaned.middleCols(data_.baseline->first, data_.baseline->count);
    const Eigen::VectorXf mean = samples.cast<double>().rowwise().mean().cast<float>();
    data_.cleaned.colwise() -= mean;
    const Interval interval = data_.axis.interval(*data_.baseline);
    data_.notes.push_back(concat("Baseline: ", std::lround(1e3 * interval.from), " to ",
                                 std::lround(1e3 * interval.to), " ms"));
  }

  void warnOfWildChannels() {
    if (!data_.baseline || data_.baseline->count < 2) return;
    constexpr float kWild = 10;
    const Eigen::VectorXf spreads =
        withoutMean(data_.cleaned.middleCols(data_.baseline->first, data_.baseline->count))
            .rowwise()
            .stableNorm();
    std::map<ChannelType, std::vector<float>> byType;
    for (const Index row : data_.used) byType[channelAt(row).type].push_back(spreads[row]);
    for (auto& entry : byType) std::ranges::sort(entry.second);
    std::vector<std::string> wild;
    for (const Index row : data_.used) {
      const std::vector<float>& peers = byType[channelAt(row).type];
      const float median = peers[peers.size() / 2];
      if (median > 0 && spreads[row] > kWild * median) wild.push_back(channelAt(row).name);
    }
    if (wild.empty()) return;
    data_.warnings.push_back(concat("Over ten times as noisy as the other channels: ", listSome(wild),
                                    ". Consider marking as bad."));
  }

  // The conditions share their noise, so all their baselines count, each scaled to a single trial.
  [[nodiscard]] Eigen::MatrixXf pooledBaselines(const std::vector<Index>& channels) const {
    Eigen::MatrixXf pooled(std::ssize(channels), 0);
    if (!data_.baseline || (recording_.continuous && !preparation_.baseline)) return pooled;
    const SampleRange range = *data_.baseline;
    for (const Condition& condition : recording_.conditions) {
      if (condition.firstTime != condition_.firstTime || condition.data.cols() != condition_.data.cols())
        continue;
      const Eigen::MatrixXf samples = condition.data(channels, Eigen::seqN(range.first, range.count));
      if (!samples.allFinite()) continue;
      pooled.conservativeResize(Eigen::NoChange, pooled.cols() + range.count);
      pooled.rightCols(range.count) = std::sqrt(static_cast<float>(condition.trials)) * withoutMean(samples);
    }
    return pooled;
  }

  // The noise of one trial, and a few words on where it came from.
  std::pair<Eigen::MatrixXd, std::string> singleTrialNoise(const std::vector<Index>& channels,
                                                           const std::vector<std::string>& names) {
    if (noise_ != nullptr) {
      const bool own = recording_.noise && noise_ == &*recording_.noise;
      return {pickCovariance(*noise_, names), own ? "the recording's covariance" : "the covariance file"};
    }
    constexpr Index kFewestSamples = 10;
    const Eigen::MatrixXf baselines = pooledBaselines(channels);
    if (baselines.cols() > 0 && data_.baseline.value_or(SampleRange{}).count >= kFewestSamples &&
        !baselines.isZero(0)) {
      std::vector<std::string> flat;
      for (Index i = 0; i < baselines.rows(); ++i) {
        if (baselines.row(i).isZero(0)) flat.push_back(names[i]);
      }
      BaselineNoise noise = baselineNoise(baselines, job_);
      if (!flat.empty()) {
        data_.warnings.push_back(
            concat("Flat in the baseline: ", listSome(flat), ". Mark dead channels bad."));
      }
      return {std::move(noise.matrix), concat(baselines.cols(), " baseline samples, shrunk by ",
                                              std::lround(100 * noise.shrinkage), " %")};
    }
    Eigen::VectorXd variances(std::ssize(channels));
    for (Index i = 0; i < variances.size(); ++i) {
      variances[i] = std::pow(typicalNoise(recording_.channels[channels[i]].type), 2);
    }
    const std::string warning =
        "No baseline or covariance gives the noise, so typical sensor noise is assumed. Choose a baseline or "
        "a "
        "noise covariance.";
    if (std::ranges::count(data_.warnings, warning) == 0) data_.warnings.push_back(warning);
    return {variances.asDiagonal(), "typical values"};
  }

  [[nodiscard]] Projection projectionFor(const std::vector<std::string>& names, bool meg) const {
    std::vector<Projector> projectors = recording_.projectors;
    if (noise_ != nullptr)
      projectors.insert(projectors.end(), noise_->projectors.begin(), noise_->projectors.end());
    if (!meg) projectors.push_back(averageReference(names));
    return combineProjectors(projectors, names);
  }

  void whiten(bool meg) {
    job_.report("Whitening");
    std::vector<Index> rows;
    std::vector<Index> channels;
    std::vector<std::string> names;
    WhiteningInput input;
    for (const Index row : data_.used) {
      if (isMeg(channelAt(row).type) != meg) continue;
      rows.push_back(row);
      channels.push_back(data_.channels[row]);
      names.push_back(channelAt(row).name);
      input.types.push_back(channelAt(row).type);
    }
    if (rows.empty()) return;
    const auto [noise, noiseOrigin] = singleTrialNoise(channels, names);
    input.noise = noise / std::max(condition_.trials, 1);
    input.projection = projectionFor(names, meg);
    constexpr Index kEnoughSamples = 4000;
    input.samples =
        withoutMean(data_.cleaned(rows, Eigen::seqN(0, std::min(kEnoughSamples, data_.axis.samples))));
    if (meg && recording_.sssRank) input.knownRank = *recording_.sssRank;
    if (preparation_.rank && data_.whitener.rows() == 0) input.knownRank = preparation_.rank;
    const Whitening whitening = makeWhitening(input, job_);

    const Index rank = whitening.matrix.rows();
    data_.whitener.conservativeResize(data_.whitener.rows() + rank, Eigen::NoChange);
    data_.whitener.bottomRows(rank).setZero()(Eigen::all, rows) = whitening.matrix;
    data_.projector(rows, rows) = input.projection.matrix;
    constexpr std::array kRankOrigins{"", " (as given or from SSS)", " (from the data)", " (from the noise)"};
    data_.notes.push_back(concat(meg ? "MEG: " : "EEG, average reference: ", rows.size(), " channels, ",
                                 input.projection.removed, " projected out, rank ", rank,
                                 kRankOrigins.at(static_cast<size_t>(whitening.rankSource)), "; noise from ",
                                 noiseOrigin));
  }

  const Recording& recording_;
  const Condition& condition_;
  const Selection& selection_;
  const Preparation& preparation_;
  const NoiseCovariance* noise_;
  const Job& job_;
  PreparedData data_;
};

}  // namespace

SampleRange PreparedData::response() const {
  const Index first = axis.end() > 0 ? axis.nearest(0) : 0;
  return {first, axis.samples - first};
}

void PreparedData::findStrongestSample() {
  samples(response()).colwise().squaredNorm().maxCoeff(&strongestSample);
  strongestSample += response().first;
}

PreparedData prepareData(const Recording& recording, const Selection& selection,
                         const Preparation& preparation, const NoiseCovariance* noise, const Job& job) {
  return Preparer(recording, selection, preparation, noise, job).prepare();
}

}  // namespace sourcescope
