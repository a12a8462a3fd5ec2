#include "ui/review/review_charts.h"

#include "core/preprocess/artifacts/decomposition.h"
#include "core/preprocess/artifacts/training_samples.h"
#include "core/preprocess/event_choice.h"
#include "core/preprocess/spatial_change.h"
#include "core/study/reading.h"

namespace sourcescope::ui {

ComponentCharts computeComponentCharts(const ReviewPicture& picture, const std::vector<Event>& events,
                                       const std::string& event, const ComponentCharts* last,
                                       const Job& job) {
  constexpr double kLongest = 20;
  const CleanedRecording& cleaned = *picture.cleaned;
  const Steps earlier = withStep({}, "projectors", optionsOfStep(cleaned.cleaning.steps, "projectors"));
  Stream input =
      highPassedCopy(preprocessed(cleaned.before, earlier, stepContext(job, picture.view.recording->memory)));
  const TimeAxis axis{0, input.header.samplingRate, input.samples->samples()};
  const Index first = axis.nearest(picture.view.start);
  const SampleRange range{
      first, axis.nearest(picture.view.start + std::min(picture.view.seconds, kLongest)) - first + 1};
  ComponentCharts charts;
  charts.components = cleaned.findings.components;
  charts.span = axis.interval(range);
  charts.traces = charts.components->traces(input.samples->read(range.first, range.count));

  const bool continuous = cleaned.before.header.continuous;
  if (continuous) input.header.events = events;
  const std::map<std::string, int> labels = countEpochLabels(input.header.events);
  if (labels.empty()) return charts;
  charts.event = labels.contains(event) ? event : std::ranges::max_element(labels, {}, [](const auto& label) {
                                                    return label.second;
                                                  })->first;
  if (last != nullptr && last->components == charts.components && last->event == charts.event) {
    charts.locked = last->locked;
    charts.lockedSpan = last->lockedSpan;
    return charts;
  }
  EpochSettings epochs{.labels = {charts.event}};
  if (!continuous) {
    const Epoch& own = cleaned.before.header.epochs.front();
    const Interval span = TimeAxis{own.firstTime, axis.rate}.interval({0, own.data.cols()});
    const double zero = std::clamp(0.0, span.from, span.to);
    epochs.span = {span.from - zero, span.to - zero};
  }
  try {
    const Evoked average = averageEpochs(input, epochs, job).recording.conditions.front();
    charts.locked = charts.components->traces(average.data);
    charts.lockedSpan = TimeAxis{average.firstTime, axis.rate}.interval({0, average.data.cols()});
  } catch (const InputError&) {
    // No trial has room for an epoch, which the chart says.
  }
  return charts;
}

TrialCharts computeTrialCharts(const std::shared_ptr<const Averages>& averages, const std::string& condition,
                               const std::string& channel, const Job& job) {
  const Recording& recording = averages->recording;
  TrialCharts charts{averages};
  charts.condition =
      (std::ranges::find(recording.conditions, condition, &Evoked::name) - recording.conditions.begin()) %
      std::ssize(recording.conditions);
  const Evoked& average = recording.conditions[charts.condition];
  if (const auto named = recording.findChannel(channel)) {
    charts.channel = *named;
  } else {
    // In standard errors, so that the types of channel compare and the eyes do not win.
    const Eigen::ArrayXf sizes =
        average.data.rowwise().stableNorm().array() /
        (averages->standardErrors[charts.condition].rowwise().stableNorm().array() + 1e-30F);
    const std::vector<Index> good = brainChannels(recording, true);
    if (!good.empty()) charts.channel = std::ranges::max(good, {}, [&](Index row) { return sizes[row]; });
  }
  const Epochs epochs = epochsNamed(recording.epochs, average.name);
  charts.trials.resize(std::ssize(epochs), average.data.cols());
  for (Index i = 0; i < charts.trials.rows(); ++i) {
    job.report("Reading the trials", static_cast<double>(i) / static_cast<double>(epochs.size()));
    charts.trials.row(i) = epochs[i].data.read().row(charts.channel);
    charts.ids.push_back(epochs[i].id.value_or(0));
  }
  return charts;
}

}  // namespace sourcescope::ui
