#include "core/preprocess/prepared_data.h"

#include <algorithm>
#include <map>
#include "core/base/text.h"
#include "core/data/derivation.h"
#include "core/numeric/linear_algebra.h"
#include "core/preprocess/noise_estimate.h"
#include "core/preprocess/projector.h"
#include "core/preprocess/sample_covariance.h"
#include "core/preprocess/whitening.h"

namespace sourcescope {

namespace {

bool isChosen(ChannelType type, ChannelChoice choice) {
  if (choice == ChannelChoice::Mag) return type == ChannelType::Mag;
  return choice != ChannelChoice::Grad || type == ChannelType::Grad;
}

TimeAxis axisOf(const Recording& recording, const Evoked& condition) {
  return {condition.firstTime, recording.samplingRate, condition.data.cols()};
}

std::optional<Evoked> differenceOf(const Recording& recording, const Selection& selection) {
  if (!selection.minus) return std::nullopt;
  Evoked difference = recording.conditions.at(selection.condition);
  const Evoked& other = recording.conditions.at(*selection.minus);
  if (selection.minus == selection.condition)
    throw InputError(
        concat("\"", other.name, "\" minus itself is nothing. Choose two different conditions."));
  if (other.firstTime != difference.firstTime || other.data.cols() != difference.data.cols())
    throw InputError(concat("\"", difference.name, "\" and \"", other.name,
                            "\" cover different times. Average them with the same epoch."));
  difference.data -= other.data;
  return difference;
}

class Preparer {
 public:
  Preparer(const Recording& recording, const Selection& selection, const Preparation& preparation,
           const Covariance* noise, const Rules& rules, const Job& job)
      : recording_(recording),
        difference_(differenceOf(recording, selection)),
        condition_(difference_ ? *difference_ : recording.conditions.at(selection.condition)),
        selection_(selection),
        preparation_(preparation),
        noise_(noise == nullptr && recording.noise ? &*recording.noise : noise),
        rules_(rules),
        job_(job) {}

  PreparedData prepare() {
    const std::vector<Index>& channels = selection_.channels;
    data_.channels = channels;
    data_.axis = axisOf(recording_, condition_);
    data_.cleaned = condition_.data(channels, Eigen::all);
    data_.trials = std::max(condition_.trials, 1);
    if (const auto minus = selection_.minus)
      data_.trials = 1 / (1 / data_.trials + 1.0 / std::max(recording_.conditions[*minus].trials, 1));
    chooseChannels();
    leaveOutFaulty();
    correctBaseline();
    warnOfWildChannels();
    const auto size = std::ssize(channels);
    data_.projector.setIdentity(size, size);
    data_.whitener.resize(0, size);
    data_.noiseLevels.setZero(size);
    whiten(true);
    whiten(false);
    data_.cleaned = multiplyWide(data_.projector.cast<float>(), data_.cleaned, job_);
    data_.whitened = multiplyWide(data_.whitener.cast<float>(), data_.cleaned, job_);
    if (const auto minus = selection_.minus)
      data_.subtracted = multiplyWide(data_.whitener.cast<float>(),
                                      correctedSamples(recording_.conditions[*minus], channels), job_);
    data_.noiseFactor = noiseFactor();
    data_.peakPower = peakPower(data_.whitener, data_.channels);
    return std::move(data_);
  }

 private:
  [[nodiscard]] const Channel& channelAt(Index row) const { return recording_.channels[data_.channels[row]]; }

  [[nodiscard]] bool isBad(const Channel& channel) const {
    const bool badInNoise = noise_ != nullptr && std::ranges::count(noise_->badChannels, channel.name) > 0;
    bool badInControl = false;
    if (const Recording* control = selection_.control) {
      const auto row = control->findChannel(channel.name);
      if (!row) return true;
      badInControl = control->channels[*row].bad || control->channels[*row].interpolated;
    }
    return preparation_.bad.contains(channel.name) ||
           ((channel.bad || badInNoise || badInControl) && !preparation_.good.contains(channel.name));
  }

  std::set<Index> chooseGroups() {
    constexpr size_t kFewestSensors = 7;
    if (preparation_.groups.empty()) return {data_.channels.begin(), data_.channels.end()};
    std::set<Index> grouped = channelsInGroups(recording_, preparation_.groups);
    std::erase_if(grouped, [&](Index row) { return std::ranges::count(data_.channels, row) == 0; });
    std::vector<std::string> names;
    for (const SensorGroup group : preparation_.groups)
      names.push_back(lowerCase(sensorGroupNames().of(group).title));
    if (grouped.size() < kFewestSensors)
      throw InputError(concat("Only ", grouped.size(), " sensors are ", join(names, " or "),
                              ", which is too few to image. Add another group."));
    data_.warnings.push_back(concat("Only the ", join(names, ", "), " sensors are used (", grouped.size(),
                                    " of ", data_.channels.size(),
                                    "), so a source elsewhere would be missed."));
    return grouped;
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
    std::vector<std::string> interpolated;
    const std::set<Index> grouped = chooseGroups();
    for (Index row = 0; row < data_.cleaned.rows(); ++row) {
      const Channel& channel = channelAt(row);
      const bool finite = data_.cleaned.row(row).allFinite();
      data_.bad.push_back(isBad(channel));
      if (!finite) data_.cleaned.row(row).setZero();
      if (!isChosen(channel.type, selection_.choice) || !grouped.contains(data_.channels[row])) continue;
      if (data_.bad.back()) {
        bad.push_back(channel.name);
      } else if (channel.interpolated) {
        interpolated.push_back(channel.name);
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
    if (!interpolated.empty())
      data_.notes.push_back(
          concat("Not imaged, as the channels that they were rebuilt from are: ", listSome(interpolated)));
  }

  void addFaultsOfControl(const Recording& control, const std::vector<Index>& candidates) {
    std::vector<Index> rows;
    rows.reserve(candidates.size());
    for (const Index channel : candidates)
      rows.push_back(control.findChannel(recording_.channels[channel].name).value_or(0));
    for (ChannelFault fault : findFaultyChannels(control, rows, rules_)) {
      fault.channel = candidates[std::ranges::find(rows, fault.channel) - rows.begin()];
      if (std::ranges::count(data_.faults, fault.channel, &ChannelFault::channel) == 0)
        data_.faults.push_back(fault);
    }
  }

  void leaveOutFaulty() {
    std::vector<Index> candidates;
    for (const Index row : data_.used) candidates.push_back(data_.channels[row]);
    data_.faults = findFaultyChannels(recording_, candidates, rules_);
    if (selection_.control != nullptr) addFaultsOfControl(*selection_.control, candidates);
    // Fewer could not be imaged at all.
    constexpr size_t kFewestLeft = 7;
    const bool leaveOut = (preparation_.faulty == FaultyChannels::LeaveOut ||
                           (preparation_.faulty == FaultyChannels::Auto && !rules_.firstEdition())) &&
                          data_.used.size() - data_.faults.size() >= kFewestLeft;
    std::vector<ChannelFault> left;
    std::vector<ChannelFault> kept;
    for (const ChannelFault& fault : data_.faults) {
      const bool leave = leaveOut && !preparation_.good.contains(recording_.channels[fault.channel].name);
      (leave ? left : kept).push_back(fault);
      if (!leave) continue;
      const Index row = std::ranges::find(data_.channels, fault.channel) - data_.channels.begin();
      data_.bad[row] = true;
      std::erase(data_.used, row);
    }
    if (!left.empty())
      data_.warnings.push_back(concat("Left out as faulty: ", describeFaults(recording_, left), "."));
    if (!kept.empty())
      data_.warnings.push_back(
          concat("Used although they seem faulty: ", describeFaults(recording_, kept), "."));
  }

  void correctBaseline() {
    data_.baseline = baselineOf(recording_, condition_, preparation_, rules_);
    data_.baselineIsNoise = data_.baseline && (!recording_.continuous || preparation_.baseline);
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
      const bool named = std::ranges::count(data_.faults, data_.channels[row], &ChannelFault::channel) > 0;
      if (!named && median > 0 && spreads[row] > kWild * median) wild.push_back(channelAt(row).name);
    }
    if (wild.empty()) return;
    data_.warnings.push_back(concat("Over ten times as noisy as the other channels: ", listSome(wild),
                                    ". Consider marking as bad."));
  }

  [[nodiscard]] Eigen::MatrixXf correctedSamples(const Evoked& condition,
                                                 const std::vector<Index>& channels) const {
    Eigen::MatrixXf samples = condition.data(channels, Eigen::all);
    samples = samples.array().isFinite().select(samples, 0);
    if (const auto& range = data_.baseline; range && preparation_.subtractBaseline)
      samples.colwise() -=
          samples.middleCols(range->first, range->count).cast<double>().rowwise().mean().cast<float>().eval();
    return samples;
  }

  // Over the responses of all conditions, each against its own noise: one number, so that they share a
  // filter. `transform` is for the imaged condition's noise.
  [[nodiscard]] double peakPower(const Eigen::MatrixXd& transform, const std::vector<Index>& channels) const {
    const Eigen::MatrixXf single = (transform / std::sqrt(data_.trials)).cast<float>();
    double greatest = 0;
    for (const Evoked& condition : recording_.conditions) {
      const bool sameTimes =
          condition.firstTime == condition_.firstTime && condition.data.cols() == data_.axis.samples;
      if (!sameTimes || data_.noiseSource == NoiseSource::Assumed) continue;
      const Eigen::MatrixXf samples = correctedSamples(condition, channels);
      const Eigen::MatrixXf response = multiplyWide(single, samples.rightCols(data_.response().count), job_);
      greatest =
          std::max<double>(greatest, std::max(condition.trials, 1) *
                                         static_cast<double>(response.colwise().squaredNorm().maxCoeff()));
    }
    return greatest / static_cast<double>(transform.rows());
  }

  // Another recording's noise, such as an empty room's, lacks the background that this one's baseline shows.
  [[nodiscard]] Eigen::MatrixXd noiseFactor() const {
    constexpr Index kFewestSamples = 20;
    const SampleRange range = data_.baselineIsNoise ? data_.baseline.value_or(SampleRange{}) : SampleRange{};
    if (data_.noiseSource >= NoiseSource::Recording && range.count >= kFewestSamples) {
      Eigen::MatrixXd own = secondMomentFactor(withoutMean(data_.samples(range)), job_);
      if (own.norm() > 1e-3) return own;
    }
    return whitenedNoise_.asDiagonal();
  }

  // Otherwise rounding error would be imaged like any signal.
  static void requireSomethingLeft(const WhiteningInput& input) {
    const Eigen::MatrixXd samples = input.samples.cast<double>();
    if (samples.isZero(0) || (input.projection.matrix * samples).norm() > 1e-5 * samples.norm()) return;
    throw InputError(
        "The channels are all the same, so only rounding error is left after the reference and the "
        "projectors. "
        "Check for a bridged cap, a loose reference or a faulty export.");
  }

  void recordNoise(const NoiseEstimate& noise, const std::vector<Index>& rows, const WhiteningInput& input) {
    if (data_.whitener.rows() == 0 || noise.source < data_.noiseSource) data_.noiseSource = noise.source;
    for (const std::string& warning : noise.warnings) {
      if (std::ranges::count(data_.warnings, warning) == 0) data_.warnings.push_back(warning);
    }
    std::map<ChannelType, double> variances;
    for (Index i = 0; i < input.noise.rows(); ++i)
      variances[input.types[i]] +=
          input.noise(i, i) / static_cast<double>(std::ranges::count(input.types, input.types[i]));
    for (size_t i = 0; i < rows.size(); ++i)
      data_.noiseLevels[rows[i]] = std::sqrt(variances[input.types[i]]);
  }

  // The whitener, and a few words on what was done to the covariance.
  std::pair<Eigen::MatrixXd, std::string> conditioned(const NoiseEstimate& noise, const NoiseAxes& found,
                                                      const std::vector<Index>& channels) {
    const Index rank = found.axes.rows();
    const double forSamples = shrinkageForSamples(noise, rank, rules_);
    const double forModel =
        noise.model == NoiseModel::Auto
            ? shrinkageForModelError(peakPower(found.axes / std::sqrt(found.variances.mean()), channels),
                                     rules_)
            : 0;
    const double share = 1 - (1 - forSamples) * (1 - forModel);
    const Eigen::VectorXd deviations = found.shrunk(share).cwiseSqrt();
    whitenedNoise_.conservativeResize(whitenedNoise_.size() + rank);
    whitenedNoise_.tail(rank) = found.shrunk(forSamples).cwiseSqrt().cwiseQuotient(deviations);
    std::string how;
    if (noise.model == NoiseModel::Diagonal) how = ", its diagonal alone";
    if (noise.model == NoiseModel::White) how = ", taken as white";
    if (noise.model == NoiseModel::Auto || noise.model == NoiseModel::Shrunk) {
      how = concat(noise.independent > 0
                       ? concat(" (worth ", std::lround(noise.independent), " independent samples)")
                       : "",
                   ", shrunk by ", std::lround(100 * share), " %");
    }
    return {deviations.cwiseInverse().asDiagonal() * found.axes, how};
  }

  // Sets the projection, and returns what the channels are, for the notes.
  std::string project(WhiteningInput& input, const std::vector<Index>& channels,
                      const std::vector<std::string>& names, bool assumedNoise) const {
    const bool meg = isMeg(input.types.front());
    std::vector<Projector> projectors = recording_.projectors;
    if (noise_ != nullptr)
      projectors.insert(projectors.end(), noise_->projectors.begin(), noise_->projectors.end());
    if (const Recording* control = selection_.control)
      projectors.insert(projectors.end(), control->projectors.begin(), control->projectors.end());
    // The head model has decided by all its electrodes, and by the bad ones too.
    std::vector<Index> modelled = data_.channels;
    std::erase_if(modelled, [&](Index channel) { return isMeg(recording_.channels[channel].type); });
    if (meg || shareOneReference(recording_, modelled)) {
      if (!meg) projectors.push_back(averageReference(names));
      input.projection = combineProjectors(projectors, names);
      return meg ? "MEG" : "EEG, average reference";
    }
    const Derivations derivations = derivationsOf(recording_, channels);
    projectors.push_back({"References without a position", names, derivations.unknown});
    input.projection = combineProjectors(projectors, names);
    balanceDerivations(input, derivations.weights);
    if (assumedNoise) input.noise = input.noise(0, 0) * derivations.weights * derivations.weights.transpose();
    return "EEG, " + describeReferences(recording_, channels);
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
    const NoiseEstimate noise =
        estimateNoise(recording_, condition_, channels, data_.baselineIsNoise ? data_.baseline : std::nullopt,
                      noise_, preparation_.noiseModel, rules_, job_);
    input.noise = noise.matrix / data_.trials;
    const std::string kind = project(input, channels, names, noise.source == NoiseSource::Assumed);
    if (noise.model == NoiseModel::Diagonal) {
      // Projected first, or the recording's reference would decide which electrodes count as quiet.
      const Eigen::MatrixXd& projector = input.projection.matrix;
      input.noise =
          Eigen::VectorXd((projector * input.noise).cwiseProduct(projector).rowwise().sum()).asDiagonal();
    }
    input.noiseShowsRank =
        shrinkageForSamples(noise, 1, rules_) == 0 || noise.independent > static_cast<double>(rows.size());
    recordNoise(noise, rows, input);
    constexpr Index kEnoughSamples = 4000;
    input.samples =
        withoutMean(data_.cleaned(rows, Eigen::seqN(0, std::min(kEnoughSamples, data_.axis.samples))));
    if (meg && recording_.sssRank) input.knownRank = *recording_.sssRank;
    if (preparation_.rank && data_.whitener.rows() == 0) input.knownRank = preparation_.rank;
    requireSomethingLeft(input);
    const NoiseAxes found = findNoiseAxes(input, job_);
    const auto [whitener, how] = conditioned(noise, found, channels);

    const Index rank = whitener.rows();
    data_.whitener.conservativeResize(data_.whitener.rows() + rank, Eigen::NoChange);
    data_.whitener.bottomRows(rank).setZero()(Eigen::all, rows) = whitener;
    data_.projector(rows, rows) = input.projection.matrix;
    constexpr std::array kRankOrigins{"", " (as given or from SSS)", " (from the data)", " (from the noise)"};
    data_.notes.push_back(concat(
        kind, ": ", rows.size(), " channels, ", input.projection.removed, " projected out, rank ", rank,
        kRankOrigins.at(static_cast<size_t>(found.rankSource)), "; noise from ", noise.origin, how));
  }

  const Recording& recording_;
  std::optional<Evoked> difference_;
  const Evoked& condition_;
  const Selection& selection_;
  const Preparation& preparation_;
  const Covariance* noise_;
  const Rules& rules_;
  const Job& job_;
  PreparedData data_;
  Eigen::VectorXd whitenedNoise_;  // its standard deviation in each dimension
};

}  // namespace

SampleRange PreparedData::response() const {
  const Index first = axis.end() > 0 ? axis.nearest(0) : 0;
  return {first, axis.samples - first};
}

Index PreparedData::strongestSample() const {
  Index strongest = 0;
  samples(response()).colwise().squaredNorm().maxCoeff(&strongest);
  return response().first + strongest;
}

PreparedData prepareData(const Recording& recording, const Selection& selection,
                         const Preparation& preparation, const Covariance* noise, const Rules& rules,
                         const Job& job) {
  return Preparer(recording, selection, preparation, noise, rules, job).prepare();
}

std::optional<SampleRange> baselineOf(const Recording& recording, const Evoked& condition,
                                      const Preparation& preparation, const Rules& rules) {
  const TimeAxis axis = axisOf(recording, condition);
  if (preparation.baseline) return axis.range(*preparation.baseline, "baseline");
  if (recording.continuous) return SampleRange{0, axis.samples};
  // One that runs on past time 0 only took out an offset, and holds the response.
  if (const auto& stored = condition.baseline;
      stored && !rules.firstEdition() && (stored->from > 0 || stored->to * axis.rate < 1.5))
    return axis.range(*stored, "baseline");
  if (axis.time(1) > 0) return std::nullopt;
  return axis.range({axis.start, 0}, "baseline");
}

}  // namespace sourcescope
