#include <cmath>
#include <set>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/common/stored_samples.h"
#include "core/io/fieldtrip/fieldtrip.h"
#include "core/io/format.h"
#include "core/platform/memory.h"

namespace sourcescope::formats {
namespace fieldtrip {
namespace {

struct Variable {
  std::string name;
  MatValue value;
};

bool hasField(const MatValue& value, const char* name) {
  return value.field(name).size() > 0 || value.field(name).isOpaque();
}

// Empty for a raw or timelock structure.
std::string otherKindOf(const MatValue& value) {
  if (!value.isStruct()) {
    if (value.isNumeric())
      return concat(value.side(0), " × ", value.size() / std::max<Index>(1, value.side(0)), " numbers");
    return value.isText() ? "text" : value.isCell() ? "cells" : "an object";
  }
  if (hasField(value, "topo")) return "FieldTrip's components: apply ft_rejectcomponent";
  if (hasField(value, "freq")) return "FieldTrip's spectra";
  if (hasField(value, "label") && hasField(value, "time") &&
      (hasField(value, "trial") || hasField(value, "avg") || hasField(value, "individual")))
    return {};
  if (hasField(value, "srate") && hasField(value, "nbchan"))
    return "an EEGLAB data set: end the file's name in .set";
  if (hasField(value, "Nsamples") && hasField(value, "Fsample"))
    return "an SPM data set: convert it with spm2fieldtrip";
  if (hasField(value, "F") && hasField(value, "Time")) return "Brainstorm's data: export them as FieldTrip's";
  return concat("a structure of ", listSome(value.fieldNames()));
}

std::vector<Variable> structuresIn(const MatValue& variables) {
  constexpr Index kMostCells = 1000;
  // After `save -struct` the fields are variables of their own.
  if (otherKindOf(variables).empty()) return {{"", variables}};
  std::vector<Variable> found;
  std::vector<std::string> others;
  for (const std::string& name : variables.fieldNames()) {
    const MatValue value = variables.field(name);
    const std::string kind = otherKindOf(value);
    if (kind.empty()) found.push_back({name, value});
    others.push_back(concat(name, " (", kind, ")"));
    for (Index i = 0; value.isCell() && i < std::min(value.size(), kMostCells); ++i) {
      if (otherKindOf(value.cell(i)).empty()) found.push_back({concat(name, "/", i + 1), value.cell(i)});
    }
  }
  if (!found.empty()) return found;
  const std::string whole = otherKindOf(variables);
  throw InputError(
      concat("This MATLAB file holds ",
             others.empty()                     ? "nothing"
             : whole.starts_with("a structure") ? listSome(others)
                                                : whole,
             ". Only FieldTrip's raw and timelock structures are read, with label, time, and trial or avg."));
}

// The first column of whole numbers that does not merely count the trials.
std::vector<std::string> namesInTrialInfo(const MatValue& data, Index trials, Warnings& warnings) {
  const MatValue stored = data.field("trialinfo");
  if (std::vector<std::string> names = stored.texts();
      std::ssize(names) == trials && std::ranges::count(names, "") == 0)
    return names;
  const Eigen::MatrixXd info = stored.matrix();
  std::optional<Index> chosen;
  for (Index column = 0; info.rows() == trials && column < info.cols(); ++column) {
    std::set<double> values;
    bool whole = true;
    for (const double value : info.col(column)) {
      if (std::isnan(value)) continue;
      whole = whole && value == std::round(value);
      values.insert(value);
    }
    constexpr Index kFewestToCount = 8;
    const bool counts =
        std::ssize(values) == trials && (info.cols() > 1 ? trials > 1 : trials >= kFewestToCount);
    if (!whole || values.empty() || counts) continue;
    chosen = column;
    break;
  }
  if (!chosen) {
    if (hasField(data, "trialinfo"))
      warnings.emplace_back(
          "The conditions in trialinfo are not used: they must be a column of whole numbers, one for each "
          "trial, that repeat.");
    return {};
  }
  if (info.cols() > 1)
    warnings.push_back(
        concat("Column ", *chosen + 1, " of the ", info.cols(), " in trialinfo is taken as the condition."));
  std::vector<std::string> names;
  names.reserve(trials);
  for (const double value : info.col(*chosen))
    names.push_back(std::isnan(value) ? "Epochs" : formatNumber(value, 15));
  return names;
}

class Reader {
 public:
  Reader(const Path& path, const Job& job) : file_(path, job), job_(job) {}

  Stream read() {
    const std::vector<Variable> found = structuresIn(file_.variables());
    data_ = found.front().value;
    const std::vector<std::string> labels = data_.field("label").texts();
    limits::require(limits::kChannels, static_cast<double>(labels.size()));
    if (labels.empty()) throwDamagedFile("its labels are no text");
    for (const std::string& label : labels) recording_.channels.push_back({label});
    trials_ = readTrials(data_, std::ssize(labels), recording_.warnings, job_);
    recording_.samplingRate = trials_.samplingRate;
    scale_ = describeChannels(data_, trials_, recording_);
    for (Trial& trial : trials_.all) trial.samples.array().colwise() *= scale_.array();
    marks_ = readHistory(data_, file_.variables(), recording_, job_);
    if (data_.size() > 1)
      recording_.warnings.push_back(
          concat("Only the first of the ", data_.size(), " elements of ", found.front().name, " is read."));
    std::vector<std::string> unread;
    if (trials_.averaged) addAverage(found.size() > 1 ? found.front().name : "Average", trials_);
    for (const Variable& other : std::span(found).subspan(1)) {
      if (!trials_.averaged || !addOtherAverage(other, labels)) unread.push_back(other.name);
    }
    if (!unread.empty()) {
      recording_.warnings.push_back(concat("Only ", found.front().name,
                                           " and any averages like it are read, and not ", listSome(unread),
                                           ". Save each in a file of its own."));
    }
    if (trials_.averaged) return streamOf(std::move(recording_));
    readOrigins();
    if (const auto window = sharedWindow()) {
      makeEpochs(*window);
      return streamOf(std::move(recording_));
    }
    auto samples = samplesInMemory(joinTrials());
    return {std::move(recording_), std::move(samples)};
  }

 private:
  [[nodiscard]] Index firstOf(const Trial& trial) const {
    return std::llround((trial.firstTime - trials_.all.front().firstTime) * trials_.samplingRate);
  }

  void addAverage(const std::string& name, Trials& average) {
    Evoked condition{name, average.averagedTrials, average.all.front().firstTime};
    condition.data = std::move(average.all.front().samples);
    recording_.conditions.push_back(std::move(condition));
  }

  // Averages of the same channels, sensors and times are conditions of one recording.
  bool addOtherAverage(const Variable& other, const std::vector<std::string>& labels) {
    const auto same = [](const MatValue& one, const MatValue& two) {
      const Eigen::VectorXf first = one.numbers();
      const Eigen::VectorXf second = two.numbers();
      return first.size() == second.size() && !((first - second).array().abs() > 1e-6F).any();
    };
    const MatValue& value = other.value;
    if (hasField(value, "trial") || hasField(value, "individual") || value.field("avg").side(2) > 1 ||
        value.field("label").texts() != labels || !same(value.field("time"), data_.field("time")) ||
        !same(value.field("elec").field("elecpos"), data_.field("elec").field("elecpos")) ||
        !same(value.field("grad").field("coilpos"), data_.field("grad").field("coilpos")))
      return false;
    Trials average = readTrials(value, std::ssize(labels), recording_.warnings, job_);
    if (!average.averaged) return false;
    average.all.front().samples.array().colwise() *= scale_.array();
    addAverage(other.name, average);
    return true;
  }

  // sampleinfo has each trial's first and last sample in the original recording.
  void readOrigins() {
    const Eigen::MatrixXd info = data_.field("sampleinfo").matrix();
    const Index count = std::ssize(trials_.all);
    bool sound = info.rows() == count && info.cols() == 2 && (info.array().abs() < 1e12).all();
    for (Index i = 0; sound && i < count; ++i)
      sound = std::abs(info(i, 1) - info(i, 0) + 1 - static_cast<double>(trials_.all[i].samples.cols())) < 1;
    for (Index i = 0; sound && i < count; ++i) origins_.push_back(std::round(info(i, 0)));
    if (!sound && !marks_.empty())
      recording_.warnings.emplace_back(
          "No sampleinfo fits the trials, so the events and artifacts cannot be placed and are not used.");
  }

  // The samples that all trials have, counted from the start of the first. Nothing for pieces of continuous
  // data.
  [[nodiscard]] std::optional<SampleRange> sharedWindow() const {
    const Trial& front = trials_.all.front();
    const double zero = -front.firstTime * trials_.samplingRate;
    if (trials_.all.size() == 1 && zero < 0.5 && data_.field("trial").isCell()) return std::nullopt;
    Index first = 0;
    Index end = front.samples.cols();
    bool sameStart = true;
    for (const Trial& trial : trials_.all) {
      first = std::max(first, firstOf(trial));
      end = std::min(end, firstOf(trial) + trial.samples.cols());
      sameStart = sameStart && firstOf(trial) == 0;
    }
    if (first >= end || (!sameStart && static_cast<double>(first) > zero + 0.5)) return std::nullopt;
    return SampleRange{first, end - first};
  }

  // Adds the marks that begin in `kept` of a trial, which goes to sample `to`.
  void addMarks(size_t trial, SampleRange kept, Index to) {
    if (origins_.empty()) return;
    const double first = origins_[trial] + static_cast<double>(kept.first);
    const double end = first + static_cast<double>(kept.count);
    for (auto mark = std::ranges::lower_bound(marks_, first - 0.5, {}, &Mark::sample);
         mark != marks_.end() && mark->sample < end - 0.5; ++mark) {
      Event event = mark->event;
      event.onset = (std::max(0.0, mark->sample - first) + static_cast<double>(to)) / trials_.samplingRate;
      event.duration = std::min(mark->samples, end - mark->sample) / trials_.samplingRate;
      recording_.events.push_back(std::move(event));
      limits::require(limits::kEvents, static_cast<double>(recording_.events.size()));
    }
  }

  // For each mark, where the artifacts up to it end.
  [[nodiscard]] std::vector<double> artifactEnds() const {
    std::vector<double> ends;
    ends.reserve(marks_.size());
    double end = -INFINITY;
    for (const Mark& mark : marks_) {
      if (marksBadStretch(mark.event)) end = std::max(end, mark.sample + mark.samples);
      ends.push_back(end);
    }
    return ends;
  }

  [[nodiscard]] std::string eventAtZero(size_t trial) const {
    if (origins_.empty()) return "Epochs";
    const double zero = origins_[trial] - trials_.all[trial].firstTime * trials_.samplingRate;
    std::vector<std::string> labels;
    constexpr int kMostLooked = 8;
    auto mark = std::ranges::lower_bound(marks_, zero - 0.6, {}, &Mark::sample);
    for (int i = 0; i < kMostLooked && mark != marks_.end() && mark->sample < zero + 0.6; ++i, ++mark) {
      const std::string& label = mark->event.label;
      if (!label.empty() && !marksBadStretch(mark->event) && std::ranges::count(labels, label) == 0)
        labels.push_back(label);
    }
    return labels.empty() ? "Epochs" : join(labels, "/");
  }

  void makeEpochs(SampleRange window) {
    const std::vector<std::string> names =
        namesInTrialInfo(data_, std::ssize(trials_.all), recording_.warnings);
    const double firstTime =
        trials_.all.front().firstTime + static_cast<double>(window.first) / trials_.samplingRate;
    const std::vector<double> ends = artifactEnds();
    bool cropped = false;
    for (size_t i = 0; i < trials_.all.size(); ++i) {
      job_.throwIfStopped();
      Trial& trial = trials_.all[i];
      const SampleRange kept{window.first - firstOf(trial), window.count};
      cropped = cropped || trial.samples.cols() > window.count;
      Epoch epoch{names.empty() ? eventAtZero(i) : names[i], firstTime};
      const Eigen::MatrixXf samples = trial.samples.middleCols(kept.first, kept.count);
      epoch.data = samples;
      trial.samples.resize(0, 0);
      addMarks(i, kept, static_cast<Index>(i) * window.count);
      // FieldTrip may fill an artifact with NaN, or only note it.
      if (samples.array().isNaN().colwise().all().any()) epoch.name.clear();
      if (!origins_.empty()) {
        const double first = origins_[i] + static_cast<double>(kept.first);
        const Index before =
            std::ranges::lower_bound(marks_, first + static_cast<double>(kept.count), {}, &Mark::sample) -
            marks_.begin();
        if (before > 0 && ends[before - 1] > first) epoch.name.clear();
      }
      recording_.epochs.push_back(std::move(epoch));
    }
    if (cropped) {
      recording_.warnings.push_back(
          concat("The trials differ in length, and are cut to the time that all have, from ", firstTime,
                 " to ", firstTime + static_cast<double>(window.count - 1) / trials_.samplingRate, " s."));
    }
    if (const auto rejected = std::ranges::count(recording_.epochs, "", &Epoch::name); rejected > 0) {
      recording_.warnings.push_back(concat(rejected, " of ", recording_.epochs.size(),
                                           " trials hold a marked artifact, and join no average."));
    }
    averageNamedEpochs(recording_);
  }

  // Pieces whose times follow each other keep them, unless that would be mostly zeros. Others are joined.
  Eigen::MatrixXf joinTrials() {
    Index total = 0;
    Index end = 0;
    bool timed = true;
    for (const Trial& trial : trials_.all) {
      timed = timed && firstOf(trial) >= end;
      end = firstOf(trial) + trial.samples.cols();
      total += trial.samples.cols();
    }
    timed = timed && end <= 20 * total;
    if (!timed)
      recording_.warnings.push_back(
          concat("The ", trials_.all.size(),
                 " trials share no time, and are joined end to end as continuous data."));
    if (timed) total = end;
    requireMemory(8.0 * static_cast<double>(total * scale_.size()), "The data set", "Save a part of it.");
    Eigen::MatrixXf all = Eigen::MatrixXf::Constant(scale_.size(), total, NAN);
    Index at = 0;
    for (size_t i = 0; i < trials_.all.size(); ++i) {
      const Trial& trial = trials_.all[i];
      if (timed) at = firstOf(trial);
      if (!timed && i > 0)
        recording_.events.push_back(
            {static_cast<double>(at) / trials_.samplingRate, 0, std::string(kJoinLabel)});
      all.middleCols(at, trial.samples.cols()) = trial.samples;
      addMarks(i, {0, trial.samples.cols()}, at);
      at += trial.samples.cols();
    }
    markGaps(all);
    recording_.continuous = true;
    recording_.firstSample = origins_.empty() ? 0 : std::max<Index>(0, std::llround(origins_.front()) - 1);
    return all;
  }

  // Samples that are NaN in every channel become a gap.
  void markGaps(Eigen::MatrixXf& all) {
    for (Index at = 0; at < all.cols(); ++at) {
      const Index first = at;
      for (; at < all.cols() && std::isnan(all(0, at)) && all.col(at).array().isNaN().all(); ++at)
        all.col(at).setZero();
      if (at == first) continue;
      recording_.events.push_back({static_cast<double>(first) / trials_.samplingRate,
                                   static_cast<double>(at - first) / trials_.samplingRate,
                                   std::string(kGapLabel)});
      limits::require(limits::kEvents, static_cast<double>(recording_.events.size()));
    }
  }

  MatFile file_;
  const Job& job_;
  MatValue data_;
  Trials trials_;
  Eigen::VectorXf scale_;
  std::vector<Mark> marks_;
  std::vector<double> origins_;  ///< Each trial's first sample among the marks'; empty if that is not known.
  Recording recording_;
};

}  // namespace
}  // namespace fieldtrip

FileFormat fieldTripFormat() {
  return {.title = "FieldTrip",
          .extensions = {".mat"},
          .searchedInCohorts = false,
          .read = [](const Path& path, const Job& job) { return fieldtrip::Reader(path, job).read(); },
          .statesChannelTypes = true};
}

}  // namespace sourcescope::formats
