#include "core/detect/seizure.h"

#include <map>

#include "core/base/text.h"
#include "core/detect/spike_marks.h"
#include "core/numeric/spectra.h"
#include "core/preprocess/segments.h"
#include "core/preprocess/spatial_change.h"

namespace sourcescope {
namespace {

// The sum over the channels. With MEG and EEG, or two kinds of MEG sensor, it is of the commonest type.
Spectrum spectrumOfSpan(const Stream& stream, SampleRange range, Index window) {
  std::map<ChannelType, std::vector<Index>> byType;
  for (const Index row : brainChannels(stream.header, true))
    byType[stream.header.channels[row].type].push_back(row);
  if (byType.empty()) throw InputError("The recording has no good MEG or EEG channel.");
  const auto& [type, rows] =
      *std::ranges::max_element(byType, {}, [](const auto& entry) { return entry.second.size(); });
  Eigen::MatrixXd samples = stream.samples->read(range.first, range.count)(rows, Eigen::all).cast<double>();
  samples = samples.array().isFinite().select(samples, 0);
  if (type == ChannelType::Eeg && rows.size() > 2) samples.rowwise() -= samples.colwise().mean().eval();
  Spectrum sum = welchSpectrum(samples.row(0), stream.header.samplingRate, window);
  for (Index row = 1; row < samples.rows(); ++row)
    sum.density += welchSpectrum(samples.row(row), stream.header.samplingRate, window).density;
  return sum;
}

std::vector<Interval> markedSeizures(const Stream& stream) {
  std::vector<Interval> seizures;
  for (const Event& event : stream.header.events) {
    if (lowerCase(event.label).starts_with(kSeizureLabel))
      seizures.push_back({event.onset, event.onset + event.duration});
  }
  return seizures;
}

// The scalp may show a seizure half a minute late, so a span from before that is preferred.
std::optional<SampleRange> quietSpan(const Stream& stream, double onset, Index window, const Job& job) {
  constexpr double kFurthest = 300;
  constexpr double kAftermath = 120;
  const TimeAxis axis{0, stream.header.samplingRate, stream.samples->samples()};
  const std::vector<Interval> seizures = markedSeizures(stream);
  for (const auto& wanted : {std::pair(30.0, 20.0), {10.0, 20.0}, {10.0, 8.0}, {10.0, 2.0}}) {
    const double clearance = wanted.first;
    const Index count = std::lround(wanted.second * axis.rate);
    std::vector<std::pair<double, Index>> powers;
    for (const SampleRange stretch : soundStretches(stream)) {
      const Index end =
          std::min<Index>(stretch.first + stretch.count, std::lround((onset - clearance) * axis.rate));
      for (Index first = end - count; first >= stretch.first && axis.time(first) > onset - kFurthest;
           first -= count) {
        job.throwIfStopped();
        const auto isNear = [&](Interval other) {
          return axis.time(first + count) > other.from - clearance &&
                 axis.time(first) < other.to + kAftermath;
        };
        if (std::ranges::any_of(seizures, isNear)) continue;
        const Eigen::VectorXd density = spectrumOfSpan(stream, {first, count}, window).density;
        if (const double power = density.tail(density.size() - 2).sum(); power > 0)
          powers.emplace_back(power, first);
      }
    }
    if (powers.empty()) continue;
    // Not the very quietest, which may be one with the leads off.
    std::ranges::sort(powers);
    return SampleRange{powers[powers.size() / 4].second, count};
  }
  return std::nullopt;
}

}  // namespace

SeizureRhythm findSeizureRhythm(const Stream& stream, Interval span, const Job& job) {
  if (!stream.header.continuous)
    throw InputError("A seizure is imaged from continuous data, and this file holds epochs or averages.");
  const TimeAxis axis{0, stream.header.samplingRate, stream.samples->samples()};
  const SampleRange range = axis.range(span, "seizure");
  const double seconds = static_cast<double>(range.count) / axis.rate;
  if (seconds < 0.9 || seconds > 120 || axis.rate < 20)
    throw InputError(
        "Mark from 1 s to 2 min of the seizure, at a rate of 20 Hz or more. Its first rhythmic seconds are "
        "best.");
  job.report("Finding the seizure's rhythm");
  double onset = span.from;
  for (const Interval marked : markedSeizures(stream)) {
    if (marked.from < onset && marked.to + 60 > span.from) onset = marked.from;
  }
  const Index window = std::min<Index>(range.count, std::lround(2 * axis.rate));
  const Spectrum own = spectrumOfSpan(stream, range, window);
  const std::optional<SampleRange> quiet = quietSpan(stream, onset, window, job);
  Eigen::VectorXd rise = own.density;
  if (quiet) rise -= spectrumOfSpan(stream, *quiet, window).density;
  // Weighted by the frequency, or slow movements would always win.
  SeizureRhythm rhythm;
  double greatest = 0;
  for (Index i = 1; i + 1 < rise.size(); ++i) {
    const double frequency = static_cast<double>(i) * own.resolution;
    const double weighted = std::sqrt(frequency) * rise[i];
    if (frequency < std::max(1.9, 2.5 / seconds) || frequency > std::min(40.0, axis.rate / 3) ||
        rise[i] < rise[i - 1] || rise[i] < rise[i + 1] || weighted <= greatest)
      continue;
    greatest = weighted;
    rhythm.frequency = std::round(10 * frequency) / 10;
  }
  if (greatest == 0)
    throw InputError("No rhythm from 2 to 40 Hz rises in the marked span. Mark the seizure's rhythmic part.");
  const double half = std::round(10 * std::max(1.0, 0.2 * rhythm.frequency)) / 10;
  rhythm.band = {std::round(10 * (rhythm.frequency - half)) / 10,
                 std::round(10 * (rhythm.frequency + half)) / 10};
  rhythm.notes.push_back(concat("The seizure's dominant rhythm is ", rhythm.frequency, " Hz"));
  if (!quiet) {
    rhythm.warnings.emplace_back(
        "The recording has no quiet span from 10 s or more before the onset, so the rhythm is imaged against "
        "nothing. Open a recording that starts earlier.");
    return rhythm;
  }
  rhythm.quiet = axis.interval(*quiet);
  rhythm.notes.push_back(concat("The quiet span is from ", std::lround(onset - rhythm.quiet->from), " to ",
                                std::lround(onset - rhythm.quiet->to), " s before the onset"));
  return rhythm;
}

}  // namespace sourcescope
