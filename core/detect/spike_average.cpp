#include "core/detect/spike_average.h"

#include <map>

#include "core/base/text.h"
#include "core/detect/waves.h"
#include "core/preprocess/averaging.h"
#include "core/preprocess/segments.h"
#include "core/preprocess/spatial_change.h"

namespace sourcescope {
namespace {

Eigen::MatrixXf samplesAbout(const Stream& stream, const Segments& segments, Index sample, Index reach) {
  return readReflected(*stream.samples, segments.around(sample), {sample - reach, 2 * reach + 1});
}

// The sample within `reach` of the middle at which the field is largest against the 0.2 s around it.
Index sharpestSample(const Eigen::MatrixXf& field, double rate, Index reach) {
  const Eigen::VectorXf narrow = gaussianKernel(0.004, rate);
  Eigen::VectorXf kernel = -gaussianKernel(0.05, rate);
  kernel.segment((kernel.size() - narrow.size()) / 2, narrow.size()) += narrow;
  const Index first = field.cols() / 2 - reach;
  Index peak = 0;
  correlated(field, kernel).middleCols(first, 2 * reach + 1).colwise().squaredNorm().maxCoeff(&peak);
  return first + peak;
}

}  // namespace

Eigen::MatrixXf comparableField(const Info& info, const Eigen::MatrixXf& samples, SampleRange baseline,
                                std::vector<Index>* rows) {
  const std::vector<Index> good = brainChannels(info, true);
  Eigen::MatrixXf field = samples(good, Eigen::all);
  field = field.array().isFinite().select(field, 0);
  field.colwise() -= field.middleCols(baseline.first, baseline.count).rowwise().mean().eval();
  std::map<ChannelType, std::vector<Index>> byType;
  for (Index i = 0; i < field.rows(); ++i) byType[info.channels[good[i]].type].push_back(i);
  for (const auto& [type, own] : byType) {
    Eigen::MatrixXf part = field(own, Eigen::all);
    if (type == ChannelType::Eeg && own.size() > 2) part.rowwise() -= part.colwise().mean().eval();
    const float size = part.middleCols(baseline.first, baseline.count).cwiseAbs().mean();
    field(own, Eigen::all) = part / (size > 0 ? size : std::max(part.cwiseAbs().maxCoeff(), 1e-30F));
  }
  if (rows != nullptr) *rows = good;
  return field;
}

double peakNear(const Stream& stream, double time) {
  const TimeAxis axis{0, stream.header.samplingRate, stream.samples->samples()};
  if (axis.rate < 50 || axis.rate > 1e5 || brainChannels(stream.header, true).empty()) return time;
  const Index reach = std::lround(0.3 * axis.rate);
  const Eigen::MatrixXf samples = samplesAbout(stream, Segments(stream), axis.nearest(time), reach);
  const Index peak = sharpestSample(comparableField(stream.header, samples, {0, samples.cols()}), axis.rate,
                                    std::lround(0.06 * axis.rate));
  return axis.time(std::clamp<Index>(axis.nearest(time) + peak - reach, 0, axis.samples - 1));
}

std::vector<double> alignSpikes(const Stream& stream, std::vector<double> times, const Job& job) {
  constexpr size_t kMostInAverage = 200;
  const TimeAxis axis{0, stream.header.samplingRate, stream.samples->samples()};
  const Segments segments(stream);
  const Index reach = std::lround(0.3 * axis.rate);
  const Index shift = std::lround(0.05 * axis.rate);
  const Eigen::VectorXf taper = gaussianKernel(0.04, axis.rate);
  const auto fieldAt = [&](double time) {
    job.throwIfStopped();
    return Eigen::MatrixXf(samplesAbout(stream, segments, axis.sampleAt(time), reach));
  };
  const auto averageField = [&] {
    Eigen::MatrixXf sum = Eigen::MatrixXf::Zero(std::ssize(stream.header.channels), 2 * reach + 1);
    for (size_t i = 0; i < times.size(); i += 1 + times.size() / kMostInAverage) sum += fieldAt(times[i]);
    return comparableField(stream.header, sum, {0, sum.cols()});
  };
  const auto moved = [&](double time, Index samples) {
    return axis.time(std::clamp<Index>(axis.nearest(time) + samples, 0, axis.samples - 1));
  };
  job.report("Aligning the spikes");
  // The first average is blurred by the very shifts that it finds.
  for (int round = 0; round < 2 && times.size() > 1; ++round) {
    const Eigen::MatrixXf average = averageField();
    const Index peak = sharpestSample(average, axis.rate, shift);
    const Eigen::MatrixXf near = average.middleCols(peak - taper.size() / 2, taper.size());
    const Eigen::VectorXf field = average.col(peak) - near * taper;
    // Weighted, and without its mean, so that a product of two is their correlation about the peak.
    const auto shapeOf = [&](const Eigen::VectorXf& course) {
      return Eigen::VectorXf(
          ((course.array() - course.dot(taper)) * taper.array().sqrt()).matrix().normalized());
    };
    const Eigen::VectorXf wanted = shapeOf(near.transpose() * field);
    for (double& time : times) {
      const Eigen::VectorXf course =
          comparableField(stream.header, fieldAt(time), {0, 2 * reach + 1}).transpose() * field;
      std::pair<float, Index> best(0, 0);
      for (Index lag = -shift; lag <= shift; ++lag)
        best = std::max(
            best, {shapeOf(course.segment(peak + lag - taper.size() / 2, taper.size())).dot(wanted), lag});
      time = moved(time, best.second);
    }
  }
  const Index offset = sharpestSample(averageField(), axis.rate, shift) - reach;
  for (double& time : times) time = moved(time, offset);
  return times;
}

Recording averageSpikes(const Stream& stream, const std::vector<double>& times, const std::string& name,
                        Interval epoch, const Job& job) {
  if (!stream.header.continuous || times.empty() || brainChannels(stream.header, true).empty())
    throw InputError("An average of spikes needs continuous MEG or EEG, and at least one spike.");
  Stream marked = stream;
  std::erase_if(marked.header.events,
                [](const Event& event) { return !marksBreak(event) && !marksBadStretch(event); });
  for (const double time : alignSpikes(stream, times, job))
    marked.header.events.push_back({time, 0, "spike"});
  std::ranges::stable_sort(marked.header.events, {}, &Event::onset);
  Averages averages =
      averageEpochs(marked, {.labels = {"spike"}, .span = epoch, .baseline = kSpikeBaseline}, job);
  Recording& recording = averages.recording;
  recording.conditions.front().name = name;
  for (Epoch& single : recording.epochs) single.name = name;
  if (!averages.rejected.empty())
    recording.warnings.push_back(concat("Spikes left out of the average: ", averages.rejected.size(),
                                        " (the first ", averages.rejected.front().reason, ")."));
  return std::move(recording);
}

const Names<SpikePhase>& spikePhaseNames() {
  using enum SpikePhase;
  static const Names<SpikePhase> names{
      {Onset, "onset", "Onset"}, {HalfRise, "half-rise", "Half-rise"}, {Peak, "peak", "Peak"}};
  return names;
}

double timeOfPhase(const Recording& average, SpikePhase phase) {
  const Evoked& spike = average.conditions.front();
  const TimeAxis axis{spike.firstTime, average.samplingRate, spike.data.cols()};
  const SampleRange baseline = axis.range(kSpikeBaseline, "baseline");
  const Eigen::VectorXf powers =
      correlated(comparableField(average, spike.data, baseline), gaussianKernel(0.002, axis.rate))
          .colwise()
          .squaredNorm();
  // The noise adds its power to that of the spike.
  const Eigen::VectorXf sizes =
      (powers.array() - powers.segment(baseline.first, baseline.count).mean()).max(0).sqrt();
  Index peak = 0;
  const SampleRange top = axis.range({-0.02, 0.02}, "peak");
  sizes.segment(top.first, top.count).maxCoeff(&peak);
  peak += top.first;
  // The flank may start from a slow wave. Where the field grows again, it is another wave's, but within a
  // spike's length it is the first source of one that spreads.
  constexpr double kLongestSpike = 0.07;
  Index foot = peak;
  const auto onFlank = [&](Index i) {
    return axis.time(i) > -kLongestSpike || sizes[i] < sizes[foot] + 0.05F * sizes[peak];
  };
  for (Index i = peak; i > axis.nearest(kSpikeBaseline.to) && onFlank(i); --i) {
    if (sizes[i] < sizes[foot]) foot = i;
  }
  const float share = phase == SpikePhase::Peak ? 1 : phase == SpikePhase::HalfRise ? 0.5F : 0.15F;
  const float level = sizes[foot] + share * (sizes[peak] - sizes[foot]);
  Index sample = peak;
  while (sample > foot && (sizes[sample] + sizes[sample - 1]) / 2 > level && phase != SpikePhase::Peak)
    --sample;
  return std::round(1e6 * axis.time(sample)) / 1e6 + 0.0;
}

}  // namespace sourcescope
