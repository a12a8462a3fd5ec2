#include "core/study/excerpt.h"

#include "core/base/text.h"
#include "core/preprocess/segments.h"

namespace sourcescope {
namespace {

TimeAxis axisOfStream(const Stream& stream) {
  if (stream.samples->samples() == 0)
    throw InputError("The file holds no samples. Open the recording that it belongs to.");
  return {0, stream.header.samplingRate, stream.samples->samples()};
}

SampleRange widened(SampleRange range, Index margin, SampleRange within) {
  const Index first = std::max(range.first - margin, within.first);
  return {first, std::min(range.first + range.count + margin, within.first + within.count) - first};
}

std::string secondsText(Interval interval) {
  return concat(formatNumber(interval.from, 8), " to ", formatNumber(interval.to, 8), " s");
}

// Returns where the samples now lie.
Interval prependSamples(Recording& recording, const Recording& stretch) {
  const Eigen::MatrixXf& samples = stretch.conditions.front().data;
  Evoked& condition = recording.conditions.front();
  Eigen::MatrixXf joined(samples.rows(), samples.cols() + condition.data.cols());
  joined << samples, condition.data;
  condition.data = std::move(joined);
  const double length = static_cast<double>(samples.cols()) / recording.samplingRate;
  condition.firstTime -= length;
  for (Event& event : recording.events) event.onset += length;
  // The stretch's bad spans and breaks count as they would in its own place.
  std::vector<Event> own = stretch.events;
  for (Event& event : own) event.duration = std::min(event.duration, length - event.onset);
  recording.events.insert(recording.events.begin(), own.begin(), own.end());
  return TimeAxis{condition.firstTime, recording.samplingRate}.interval({0, samples.cols()});
}

}  // namespace

Recording loadWhole(const Stream& stream, const Job& job) {
  constexpr Index kMostValues = 8'000'000;
  if (!stream.header.continuous) return stream.header;
  const TimeAxis axis = axisOfStream(stream);
  const Index loaded = std::min(axis.samples, kMostValues / std::ssize(stream.header.channels));
  Recording recording = loadStretch(stream, {0, loaded}, job);
  if (loaded == axis.samples) return recording;
  recording.events = stream.header.events;
  recording.whole = stream.samples;
  return recording;
}

bool imagesWholeRecording(const AnalysisSettings& settings) {
  return settings.contrast.asksForPower() && !settings.time && !settings.window && !settings.covariance &&
         !settings.preparation.baseline;
}

Excerpt loadExcerpt(const Stream& stream, AnalysisSettings settings, const Job& job) {
  constexpr double kWholeUpTo = 60;
  constexpr double kMargin = 10;
  constexpr double kMostValuesToSearch = 1e8;
  if (!stream.header.continuous) return {stream.header, std::move(settings)};
  if (imagesWholeRecording(settings)) {
    Recording whole = loadWhole(stream, job);
    return {std::move(whole), std::move(settings)};
  }
  const TimeAxis axis = axisOfStream(stream);
  const bool timed = settings.time || settings.window;
  if (!timed &&
      static_cast<double>(axis.samples * std::ssize(stream.header.channels)) > kMostValuesToSearch) {
    throw InputError(
        concat("The recording lasts ", std::lround(axis.end()),
               " s, which is too long to search for its strongest moment. Choose a time or a window."));
  }
  if (!timed || axis.end() <= kWholeUpTo) return {loadAll(stream, job), std::move(settings)};
  const SampleRange imaged = settings.window ? axis.range(*settings.window, "window")
                                             : SampleRange{axis.sampleAt(settings.time.value_or(0)), 1};
  const SampleRange loaded = widened(imaged, std::lround(kMargin * axis.rate), {0, axis.samples});
  Excerpt excerpt{loadStretch(stream, loaded, job), {}, {"Loaded: " + secondsText(axis.interval(loaded))}};
  if (!settings.covariance && !settings.window) settings.covariance = axis.interval(loaded);
  for (const auto& [what, interval] :
       {std::pair("baseline", &settings.preparation.baseline), std::pair("control window", &settings.control),
        std::pair("covariance window", &settings.covariance)}) {
    std::optional<Interval>& window = *interval;
    // With a control recording, the control window is a time in that.
    if (!window || (interval == &settings.control && !settings.contrast.controlFile.empty())) continue;
    const SampleRange range = axis.range(*window, what);
    if (widened(range, 0, loaded) == range) continue;
    window = prependSamples(excerpt.recording, loadStretch(stream, range, job));
    excerpt.notes.push_back(concat("The ", what, ", ", secondsText(axis.interval(range)),
                                   ", is read by itself and stands at ", secondsText(*window)));
  }
  excerpt.settings = std::move(settings);
  return excerpt;
}

Excerpt loadMarked(const Stream& stream, Interval mark, const Job& job) {
  constexpr double kContext = 2;
  constexpr double kClearance = 0.2;
  const TimeAxis axis = axisOfStream(stream);
  const bool instant = mark.from == mark.to;
  const SampleRange marked =
      instant ? SampleRange{axis.sampleAt(mark.from), 1} : axis.range(mark, "marked span");
  const SampleRange segment = Segments(stream).around(marked.first);
  if (widened(marked, 0, segment) != marked)
    throw InputError("The marked span crosses a break in the recording. Mark one side of it.");
  const SampleRange loaded = widened(marked, std::lround(kContext * axis.rate), segment);
  const SampleRange near = widened(marked, std::lround(kClearance * axis.rate), loaded);
  const SampleRange before{loaded.first, near.first - loaded.first};
  const SampleRange after{near.first + near.count, loaded.count - before.count - near.count};
  const SampleRange background = 2 * before.count >= after.count ? before : after;

  Excerpt excerpt{loadStretch(stream, loaded, job)};
  if (background.count > 0) excerpt.settings.preparation.baseline = axis.interval(background);
  if (instant) {
    excerpt.settings.time = axis.time(marked.first);
  } else {
    excerpt.settings.window = axis.interval(marked);
  }
  excerpt.recording.conditions.front().name =
      instant ? concat("At ", formatNumber(axis.time(marked.first), 8), " s")
              : secondsText(axis.interval(marked));
  return excerpt;
}

}  // namespace sourcescope
