#include "core/preprocess/averaging.h"

#include "core/base/text.h"
#include "core/data/residuals.h"
#include "core/numeric/linear_algebra.h"
#include "core/numeric/parallel.h"
#include "core/numeric/statistics.h"
#include "core/platform/memory.h"
#include "core/preprocess/bad_channels.h"
#include "core/preprocess/sample_covariance.h"
#include "core/preprocess/segments.h"
#include "core/preprocess/spatial_change.h"

namespace sourcescope {
namespace {

class CovarianceSum {
 public:
  CovarianceSum(const Recording& header, SampleRange range) : range_(range) {
    for (Index row = 0; row < std::ssize(header.channels); ++row) {
      const Channel& channel = header.channels[row];
      if (!isMeg(channel.type) && channel.type != ChannelType::Eeg) continue;
      rows_.push_back(row);
      sum_.channels.push_back(channel.name);
      if (channel.bad) sum_.badChannels.push_back(channel.name);
    }
    sum_.matrix.setZero(std::ssize(rows_), std::ssize(rows_));
  }

  // Only bad channels can be NaN here.
  void add(const Eigen::MatrixXf& epoch) {
    if (rows_.empty()) return;
    Eigen::MatrixXf samples = epoch(rows_, Eigen::seqN(range_.first, range_.count));
    samples = samples.array().isFinite().select(samples, 0);
    sum_.matrix += static_cast<double>(range_.count) * secondMoment(samples);
    samples_ += range_.count;
  }

  void add(const CovarianceSum& other) {
    sum_.matrix += other.sum_.matrix;
    samples_ += other.samples_;
  }

  [[nodiscard]] std::optional<Covariance> finish(std::string_view what, Warnings& warnings) const {
    if (samples_ < 2) return std::nullopt;
    Covariance covariance = sum_;
    covariance.degreesOfFreedom = static_cast<int>(samples_ - 1);
    covariance.matrix /= covariance.degreesOfFreedom;
    if (samples_ < 5 * std::ssize(rows_)) {
      warnings.push_back(concat("The ", what, " covariance has only ", samples_, " samples for ",
                                rows_.size(),
                                " channels, so it is unreliable. Use more epochs or a longer window."));
    }
    return covariance;
  }

 private:
  SampleRange range_;
  std::vector<Index> rows_;
  Covariance sum_;
  Index samples_ = 0;
};

class Averager {
 public:
  Averager(const Stream& stream, const EpochSettings& settings)
      : settings_(settings),
        stream_(withoutEmptyChannels(endToEnd(stream))),
        segments_(stream_),
        header_(stream_.header) {
    const double rate = header_.samplingRate;
    Interval span = kUsualEpoch;
    if (!stream.header.continuous) {
      if (stream.header.epochs.empty())
        throw InputError("The file holds averages already. Choose a continuous or an epoched file.");
      const Epoch& epoch = stream.header.epochs.front();
      const TimeAxis own{epoch.firstTime, rate, epoch.data.cols()};
      span = {own.start, own.end()};
      eventTime_ = std::clamp(0.0, span.from, span.to);
      ownLength_ = own.samples;
      for (const Epoch& one : stream.header.epochs)
        ownIds_.push_back(one.id.value_or(static_cast<double>(ownIds_.size() + 1)));
    }
    span = settings.span.value_or(span);
    if (!((span.to - span.from) * rate < static_cast<double>(stream_.samples->samples())) ||
        span.to < span.from)
      throw InputError("The epoch is reversed, or longer than the recording. Choose a shorter one.");
    lead_ = std::lround((span.from - eventTime_) * rate);
    axis_ = {eventTime_ + static_cast<double>(lead_) / rate, rate,
             std::lround((span.to - eventTime_) * rate) - lead_ + 1};
    if (settings.baseline) {
      baseline_ = axis_.range(*settings.baseline, "baseline");
    } else if (axis_.start < 0) {
      baseline_ = axis_.range({axis_.start, 0}, "baseline");
    }
    if (baseline_) noise_.emplace(header_, *baseline_);
    if (settings.dataWindow) data_.emplace(header_, axis_.range(*settings.dataWindow, "covariance window"));
    std::ranges::copy_if(header_.events, std::back_inserter(badStretches_), marksBadStretch);
  }

  Averages run(const Job& job) {
    const std::vector<Trial> trials = chosenTrials();
    if (settings_.automaticLimits) chooseLimits(trials, job);
    for (size_t i = 0; i < trials.size(); ++i) {
      job.report("Averaging", static_cast<double>(i) / static_cast<double>(trials.size()));
      const std::string reason = add(trials[i]);
      if (reason.empty()) continue;
      for (const std::string& condition : trials[i].conditions)
        rejected_.push_back({trials[i].onset, condition, reason, idOf(trials[i])});
    }
    Averages result = finish();
    for (const double id : settings_.dropped) {
      if (std::ranges::none_of(trials,
                               [&](const Trial& trial) { return std::abs(idOf(trial) - id) <= slack(); }))
        result.recording.warnings.push_back(
            concat("No chosen trial lies at ", formatNumber(id, 9), ", so none is dropped there."));
    }
    return result;
  }

 private:
  struct Sum {
    Eigen::MatrixXd data;
    Eigen::MatrixXd squares;
    int trials = 0;
    TrialGroups groups;
  };

  struct Trial {
    double onset = 0;
    std::set<std::string> conditions;
  };

  std::vector<Trial> chosenTrials() {
    std::map<std::string, std::vector<std::string>> conditionsOf;
    std::vector<std::string> known;
    for (const auto& entry : countEpochLabels(header_.events)) known.push_back(entry.first);
    if (known.empty())
      throw InputError("The recording has no events to cut epochs at. Mark some, or name a trigger channel.");
    for (const std::string& label : settings_.labels.empty() ? known : settings_.labels) {
      const std::set<std::string> chosen =
          settings_.labels.empty() ? std::set{label} : labelsChosenBy(label, header_.events);
      if (chosen.empty())
        throw InputError(concat("There is no event \"", label, "\". Choose one of: ", listSome(known), "."));
      const std::string name = conditionNameOf(label, header_.events);
      if (!sums_.emplace(name, Sum{}).second) {
        if (std::ranges::count(settings_.labels, label) > 1) continue;
        throw InputError(concat("Two conditions are named \"", name, "\". Rename one."));
      }
      labels_.push_back(name);
      for (const std::string& one : chosen) conditionsOf[one].push_back(name);
    }
    // An event that is marked twice, as by a trigger and by a table, is one trial.
    std::map<Index, Trial> trials;
    for (const Event& event : header_.events) {
      const auto conditions = conditionsOf.find(event.label);
      if (conditions == conditionsOf.end()) continue;
      Trial& trial =
          trials.try_emplace(std::lround(event.onset * axis_.rate), Trial{event.onset}).first->second;
      trial.conditions.insert(conditions->second.begin(), conditions->second.end());
    }
    std::vector<Trial> list;
    list.reserve(trials.size());
    for (auto& entry : trials) list.push_back(std::move(entry.second));
    return list;
  }

  [[nodiscard]] Index firstSampleOf(const Trial& trial) const {
    return std::lround(trial.onset * axis_.rate) + lead_;
  }

  [[nodiscard]] double idOf(const Trial& trial) const {
    return ownIds_.empty() ? trial.onset : ownIds_.at(std::lround(trial.onset * axis_.rate) / ownLength_);
  }

  // A time may have been typed to the millisecond.
  [[nodiscard]] double slack() const { return std::max(0.5 / axis_.rate, 6e-4); }

  [[nodiscard]] bool isDropped(const Trial& trial) const {
    const auto next = settings_.dropped.lower_bound(idOf(trial) - slack());
    return next != settings_.dropped.end() && *next <= idOf(trial) + slack();
  }

  // The greatest peak-to-peak of a trial is about log-normal, and artifacts lie in its upper tail.
  void chooseLimits(const std::vector<Trial>& trials, const Job& job) {
    constexpr double kDeviations = 2.5;
    constexpr double kLeastRatio = 1.5;
    std::map<ChannelType, std::vector<double>> logarithms;
    for (size_t i = 0; i < trials.size(); ++i) {
      job.report("Choosing the limits", static_cast<double>(i) / static_cast<double>(trials.size()));
      if (!faultInTime(firstSampleOf(trials[i])).empty()) continue;
      const Eigen::MatrixXf epoch = stream_.samples->read(firstSampleOf(trials[i]), axis_.samples);
      const Eigen::VectorXf ranges = epoch.rowwise().maxCoeff() - epoch.rowwise().minCoeff();
      std::map<ChannelType, float> greatest;
      for (const Index row : brainChannels(header_, true)) {
        float& own = greatest[header_.channels[row].type];
        if (std::isfinite(ranges[row])) own = std::max(own, ranges[row]);
      }
      for (const auto& [type, range] : greatest) {
        if (range > 0) logarithms[type].push_back(std::log(range));
      }
    }
    for (const auto& [type, list] : logarithms) {
      const Eigen::VectorXd values = Eigen::VectorXd::Map(list.data(), std::ssize(list));
      // From the lower half, which the artifacts leave alone.
      const double deviation = (median(values) - quantile(values, 0.25)) / 0.6745;
      limits_.emplace(type,
                      std::exp(median(values) + std::max(kDeviations * deviation, std::log(kLeastRatio))));
    }
  }

  [[nodiscard]] std::string faultInTime(Index first) const {
    if (first < 0 || first + axis_.samples > stream_.samples->samples())
      return "reaches outside the recording";
    const Interval span = TimeAxis{0, axis_.rate}.interval({first, axis_.samples});
    for (const Event& bad : badStretches_) {
      if (bad.onset <= span.to && (bad.onset >= span.from || bad.onset + bad.duration > span.from + 1e-9))
        return "touches " + bad.label;
    }
    const SampleRange segment = segments_.around(first);
    return first + axis_.samples > segment.first + segment.count ? "crosses a break" : "";
  }

  [[nodiscard]] std::string faultInSamples(const Eigen::MatrixXf& epoch) const {
    const Eigen::VectorXf ranges = epoch.rowwise().maxCoeff() - epoch.rowwise().minCoeff();
    const Eigen::VectorXf sums = epoch.rowwise().sum();
    for (Index row = 0; row < epoch.rows(); ++row) {
      const Channel& channel = header_.channels[row];
      if (channel.bad) continue;
      if (!std::isfinite(sums[row]) && (isMeg(channel.type) || channel.type == ChannelType::Eeg))
        return "NaN in " + channel.name;
      const auto limit = limits_.find(channel.type);
      if (limit != limits_.end() && ranges[row] > limit->second) return "over the limit in " + channel.name;
    }
    return {};
  }

  // Returns the reason when it is rejected.
  std::string add(const Trial& trial) {
    const Index first = firstSampleOf(trial);
    if (isDropped(trial)) return std::string(kDroppedByHand);
    if (std::string fault = faultInTime(first); !fault.empty()) return fault;
    Eigen::MatrixXf epoch = stream_.samples->read(first, axis_.samples);
    if (std::string fault = faultInSamples(epoch); !fault.empty()) return fault;
    Eigen::VectorXf offset = Eigen::VectorXf::Zero(epoch.rows());
    if (baseline_)
      offset =
          epoch.middleCols(baseline_->first, baseline_->count).cast<double>().rowwise().mean().cast<float>();
    for (Index row = 0; row < offset.size(); ++row) {
      if (header_.channels[row].type == ChannelType::Stim) offset[row] = 0;
    }
    Eigen::MatrixXf corrected = epoch.colwise() - offset;
    // An offset is not noise, so the covariances lose it in any case.
    if (noise_) noise_->add(corrected);
    if (data_) data_->add(corrected);
    Epoch kept{.firstTime = axis_.start, .id = idOf(trial)};
    kept.data = EpochSamples(stream_.samples, {first, axis_.samples});
    if (settings_.subtractBaseline && baseline_) {
      epoch.swap(corrected);
      kept.data =
          EpochSamples(changedSamples(stream_.samples,
                                      [offset](Eigen::MatrixXf& samples) { samples.colwise() -= offset; }),
                       {first, axis_.samples});
    }
    for (const std::string& condition : trial.conditions) {
      Sum& sum = sums_[condition];
      if (sum.trials++ == 0) sum.squares = sum.data.setZero(epoch.rows(), epoch.cols());
      sum.data += epoch.cast<double>();
      sum.squares += epoch.cast<double>().cwiseAbs2();
      sum.groups.add(epoch);
      kept_.emplace_back(kept).name = condition;
    }
    return {};
  }

  Averages finish() {
    Averages result{header_, std::nullopt, rejected_};
    Recording& recording = result.recording;
    recording.continuous = false;
    recording.events.clear();
    recording.startClock.reset();
    recording.epochs = std::move(kept_);
    for (const std::string& label : labels_) {
      const Sum& sum = sums_[label];
      if (sum.trials == 0) {
        recording.warnings.push_back(concat("Every epoch of \"", label, "\" was rejected."));
      } else {
        recording.conditions.push_back(
            {label, sum.trials, axis_.start, (sum.data / sum.trials).cast<float>()});
        Evoked& average = recording.conditions.back();
        if (baseline_ && settings_.subtractBaseline) average.baseline = axis_.interval(*baseline_);
        average.residuals = sum.groups.residuals();
        const Eigen::MatrixXd scatter = (sum.squares - sum.data.cwiseAbs2() / sum.trials).cwiseMax(0);
        result.standardErrors.emplace_back(
            (scatter / (sum.trials * std::max(sum.trials - 1.0, 1.0))).cwiseSqrt().cast<float>());
      }
    }
    result.limits = limits_;
    for (const auto& [type, limit] : limits_) {
      if (!settings_.limits.contains(type))
        recording.notes.push_back(
            concat("Rejection limit from the data: ", typeName(type), "=", formatNumber(limit, 3)));
    }
    if (recording.conditions.empty()) {
      throw InputError(concat("No trials are left. All ", rejected_.size(),
                              " epochs were rejected (the first: ", rejected_.at(0).reason,
                              "). Raise the limits, mark channels bad or shorten the epoch."));
    }
    recording.noise = noise_ ? noise_->finish("noise", recording.warnings) : std::nullopt;
    if (data_) result.dataCovariance = data_->finish("data", recording.warnings);
    return result;
  }

  const EpochSettings& settings_;
  Stream stream_;
  Segments segments_;
  const Recording& header_;
  std::map<ChannelType, double> limits_ = settings_.limits;
  Index ownLength_ = 0;  // Of a file's epochs.
  std::vector<double> ownIds_;
  double eventTime_ = 0;  // Not 0 for epochs that do not hold their event.
  Index lead_ = 0;
  TimeAxis axis_;
  std::optional<SampleRange> baseline_;
  std::optional<CovarianceSum> noise_;
  std::optional<CovarianceSum> data_;
  std::vector<Event> badStretches_;
  std::vector<std::string> labels_;
  std::map<std::string, Sum> sums_;
  Epochs kept_;
  std::vector<RejectedEpoch> rejected_;
};

}  // namespace

Averages averageEpochs(const Stream& stream, const EpochSettings& settings, const Job& job) {
  return Averager(stream, settings).run(job);
}

std::optional<Covariance> baselineCovariance(const Recording& recording, SampleRange baseline,
                                             const Job& job) {
  constexpr Index kParts = 4;
  const Index count = std::ssize(recording.epochs);
  const Index partSize = (count + kParts - 1) / kParts;
  std::vector<CovarianceSum> sums(kParts, CovarianceSum(recording, {0, baseline.count}));
  job.report("Reading the trials' baselines");
  forEachBlock(count, partSize, job, [&](Index first, Index size) {
    for (Index i = first; i < first + size; ++i) {
      job.throwIfStopped();
      const Epoch& epoch = recording.epochs[i];
      if (!epoch.name.empty()) sums[first / partSize].add(withoutMean(epoch.data.read(baseline)));
    }
  });
  for (Index i = 1; i < kParts; ++i) sums[0].add(sums[i]);
  Warnings unused;
  std::optional<Covariance> noise = sums[0].finish("noise", unused);
  if (!noise) return noise;
  noise->ofImagedTrials = true;
  noise->badChannels.clear();
  return noise;
}

}  // namespace sourcescope
