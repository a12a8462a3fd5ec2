#include <cmath>
#include <map>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/common/binary.h"
#include "core/io/common/header_values.h"
#include "core/io/fieldtrip/fieldtrip.h"

namespace sourcescope::formats::fieldtrip {
namespace {

// Takes the rate from the time axes, which must agree.
class TimeAxes {
 public:
  // Returns the first time.
  double add(const MatValue& axis) {
    const Eigen::MatrixXd times = axis.matrix();
    if (times.size() == 0 || !times.allFinite()) throwDamagedFile("its times are missing");
    if (times.size() == 1) return times(0);
    const double step = (times(times.size() - 1) - times(0)) / static_cast<double>(times.size() - 1);
    bool even = step > 0 && (step_ == 0 || std::abs(step / step_ - 1) < 1e-3);
    for (Index i = 1; i < times.size(); ++i)
      even = even && std::abs(times(i) - times(0) - static_cast<double>(i) * step) < 0.5 * step;
    if (!even) throw InputError("The times are not evenly spaced. Resample the data with ft_resampledata.");
    if (times.size() > longest_) {
      longest_ = times.size();
      step_ = step;
    }
    return times(0);
  }

  // FieldTrip itself goes by the times, so fsample may be stale.
  double rate(std::optional<double> stated, Warnings& warnings) const {
    if (step_ == 0) return stated.value_or(0);
    if (stated && std::abs(*stated * step_ - 1) < 1e-3) return *stated;
    const double whole = std::round(1 / step_);
    const double found = std::abs(whole * step_ - 1) < 1e-6 ? whole : 1 / step_;
    if (stated)
      warnings.push_back(
          concat("The times give a rate of ", found, " Hz, which is used, but fsample is ", *stated, "."));
    return found;
  }

 private:
  double step_ = 0;
  Index longest_ = 0;
};

void readCells(const MatValue& data, Index channels, TimeAxes& axes, Trials& trials, const Job& job) {
  const MatValue cells = data.field("trial");
  const MatValue times = data.field("time");
  limits::require(limits::kEvents, static_cast<double>(cells.size()));
  if (cells.size() != times.size() || !times.isCell())
    throwDamagedFile(concat("its ", cells.size(), " trials do not each have a time axis"));
  for (Index i = 0; i < cells.size(); ++i) {
    job.report("Reading", static_cast<double>(i) / static_cast<double>(cells.size()));
    const MatValue cell = cells.cell(i);
    const MatValue axis = times.cell(i);
    if (!cell.isNumeric() || cell.side(0) != channels || cell.size() != channels * axis.size())
      throwDamagedFile(concat("trial ", i + 1, " is not ", channels, " channels × ", axis.size(),
                              " times of real numbers"));
    const double firstTime = axes.add(axis);
    const Eigen::VectorXf values = cell.numbers();
    trials.all.push_back({firstTime, {}});
    trials.all.back().samples = Eigen::Map<const Eigen::MatrixXf>(values.data(), channels, axis.size());
  }
}

void readArray(const MatValue& array, const std::string& order, Index channels, Index length,
               double firstTime, Trials& trials) {
  const std::vector<std::string> dimensions = split(order, '_');
  std::map<std::string, std::pair<Index, Index>> found;  // Each dimension's side and stride.
  Index stride = 1;
  for (size_t i = 0; i < dimensions.size(); ++i) {
    const std::string name = dimensions[i] == "subj" ? "rpt" : dimensions[i];
    if ((name != "rpt" && name != "chan" && name != "time") || found.contains(name)) {
      throw InputError(concat("The data are arranged as ", order,
                              ", and not by channel and time. Save the result of ",
                              "ft_preprocessing or ft_timelockanalysis."));
    }
    found[name] = {array.side(i), stride};
    stride *= array.side(i);
  }
  found.try_emplace("rpt", 1, 0);
  if (!array.isNumeric() || found["chan"].first != channels || found["time"].first != length ||
      stride != array.size())
    throwDamagedFile(
        concat("its data do not match ", order, " with ", channels, " channels and ", length, " times"));
  const auto [count, trialStride] = found["rpt"];
  limits::require(limits::kEvents, static_cast<double>(count));
  const Index channelStride = found["chan"].second;
  const Index timeStride = found["time"].second;
  const Eigen::VectorXf values = array.numbers();
  for (Index trial = 0; trial < count; ++trial) {
    Eigen::MatrixXf samples(channels, length);
    float* next = samples.data();
    for (Index time = 0; time < length; ++time) {
      for (Index channel = 0; channel < channels; ++channel)
        *next++ = values[trial * trialStride + channel * channelStride + time * timeStride];
    }
    trials.all.push_back({firstTime, std::move(samples)});
  }
}

// dof counts the trials behind each value.
int trialsAveraged(const MatValue& data, Warnings& warnings) {
  const Eigen::VectorXf counts = data.field("dof").numbers();
  if (counts.size() == 0 || !counts.allFinite() || counts.maxCoeff() < 1 || counts.maxCoeff() > 1e9F) {
    warnings.emplace_back("The average does not say how many trials it has, and counts as one.");
    return 1;
  }
  const auto most = static_cast<int>(counts.maxCoeff());
  if (counts.minCoeff() < counts.maxCoeff()) {
    warnings.push_back(concat("Some values are averages of only ", counts.minCoeff(), " of the ", most,
                              " trials, and are noisier than the rest."));
  }
  return most;
}

}  // namespace

Trials readTrials(const MatValue& data, Index channels, Warnings& warnings, const Job& job) {
  Trials trials;
  TimeAxes axes;
  if (data.field("trial").isCell()) {
    readCells(data, channels, axes, trials, job);
  } else {
    const MatValue single = data.field(data.field("trial").size() > 0 ? "trial" : "individual");
    trials.averaged = single.size() == 0;
    const MatValue array = trials.averaged ? data.field("avg") : single;
    std::string order = data.field("dimord").text();
    if (order.empty()) order = "chan_time";
    // With both an average and its trials, dimord describes only one of them.
    if (!trials.averaged && order == "chan_time" && array.side(2) > 1) order = "rpt_chan_time";
    if (trials.averaged && (order == "rpt_chan_time" || order == "subj_chan_time")) {
      trials.averaged = array.side(2) == 1;
      if (trials.averaged) order = "chan_time";
    }
    const double firstTime = axes.add(data.field("time"));
    readArray(array, order, channels, data.field("time").size(), firstTime, trials);
    if (trials.averaged) trials.averagedTrials = trialsAveraged(data, warnings);
  }
  if (trials.all.empty()) throw InputError("The structure has no trials. Save one that has.");
  trials.samplingRate = axes.rate(data.field("fsample").number(), warnings);
  requireSamplingRate(trials.samplingRate);
  for (const Trial& trial : trials.all)
    limits::require(limits::kSamples, std::abs(trial.firstTime) * trials.samplingRate);
  return trials;
}

}  // namespace sourcescope::formats::fieldtrip
