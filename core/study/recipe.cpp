#include "core/study/recipe.h"

#include "core/detect/spike_average.h"
#include "core/preprocess/segments.h"
#include "core/simulate/simulation.h"
#include "core/study/scanner_cleaning.h"

namespace sourcescope {

ExcerptTimes ExcerptTimes::of(const AnalysisSettings& settings) {
  // With a control recording, the control window is a time in that.
  return {settings.time, settings.window, settings.preparation.baseline,
          settings.contrast.controlFile.empty() ? settings.control : std::nullopt, settings.covariance};
}

AnalysisSettings ExcerptTimes::asSettings() const {
  return {.preparation = {.baseline = baseline},
          .time = time,
          .window = window,
          .covariance = covariance,
          .control = control};
}

AnalysisSettings Dataset::placed(AnalysisSettings settings) const {
  settings.reading = reading;
  if (settings.preparation.baseline == asked.baseline) settings.preparation.baseline = given.baseline;
  if (settings.control == asked.control) settings.control = given.control;
  if (settings.covariance == asked.covariance && (asked.covariance || !settings.window))
    settings.covariance = given.covariance;
  return settings;
}

Recording loadSpan(const Stream& stream, Interval span, const Job& job) {
  const TimeAxis axis{0, stream.header.samplingRate, stream.samples->samples()};
  const Index first = axis.sampleAt(span.from);
  return loadStretch(stream, {first, axis.nearest(span.to) - first + 1}, job);
}

Stream joinedAfterSteps(const Stream& stream, const Steps& steps, const StepContext& context) {
  return preprocessed(endToEnd(preprocessed(stream, cleaningSteps(steps), context)),
                      cleaningSteps(steps, false), context);
}

Dataset datasetOf(const Recipe& recipe, std::shared_ptr<const Recording> recording) {
  Dataset data;
  data.recording = std::move(recording);
  data.notes = describeSteps(recipe.steps);
  data.reading = {recipe.source.layout, recipe.steps};
  // Cleaned data must not be compared with a control recording that still holds the scanner's artifacts.
  if (recipe.cleaning) data.reading.steps = withStep(recipe.steps, "scanner", {{"remove-scanner", "true"}});
  return data;
}

Dataset takePart(const Stream& stream, const Recipe& recipe, const StepContext& context) {
  const Job& job = context.job;
  std::shared_ptr<const Stream> whole;
  const auto taken = [&](Recording recording) {
    Dataset data = datasetOf(recipe, std::make_shared<const Recording>(std::move(recording)));
    data.whole = whole;
    return data;
  };
  if (recipe.take == DataPart::Average) {
    const auto& annotations = recipe.source.annotations;
    return taken(averagesOf(stream, annotations ? annotations->events : std::vector<Event>(), recipe.steps,
                            recipe.epochs, context)
                     .recording);
  }
  const bool spanned = recipe.take == DataPart::Span || recipe.take == DataPart::Marked;
  const Stream processed =
      spanned ? joinedAfterSteps(stream, recipe.steps, context) : preprocessed(stream, recipe.steps, context);
  if (stream.header.continuous) whole = std::make_shared<const Stream>(processed);
  if (recipe.take == DataPart::Spikes)
    return taken(averageSpikes(processed, recipe.spikes.times, recipe.spikes.name, kSpikeEpoch, job));
  if (recipe.take == DataPart::Span) return taken(loadSpan(processed, recipe.span, job));
  if (recipe.take == DataPart::Marked) return taken(loadMarked(processed, recipe.span, job).recording);
  if (recipe.take == DataPart::Whole) return taken(loadWhole(processed, job));
  Excerpt excerpt = loadExcerpt(processed, recipe.about.asSettings(), job);
  Dataset data = taken(std::move(excerpt.recording));
  data.notes.insert(data.notes.begin(), excerpt.notes.begin(), excerpt.notes.end());
  data.asked = recipe.about;
  data.given = ExcerptTimes::of(excerpt.settings);
  return data;
}

Dataset loadDataset(const Recipe& recipe, const Job& job) {
  if (recipe.source.file.empty() && !recipe.scan) return {std::make_shared<const Recording>(auditoryDemo())};
  Stream stream = recipe.scan ? simulateScan(*recipe.scan, job).recording
                              : openRecordingFile(recipe.source,
                                                  recipe.cleaning || recipe.take == DataPart::Average, job);
  if (recipe.cleaning) stream = scanner::cleanRecording(stream, *recipe.cleaning, job).after;
  return namingFile(stream.header.name, [&] { return takePart(stream, recipe, stepContext(job)); });
}

}  // namespace sourcescope
