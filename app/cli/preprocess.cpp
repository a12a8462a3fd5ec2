
#include <set>

#include "app/cli/input.h"
#include "core/data/annotations.h"
#include "core/io/open.h"
#include "core/preprocess/epoch_options.h"
#include "core/preprocess/triggers.h"

namespace sourcescope::cli {

namespace {

Warnings joinWarnings(Warnings first, const Warnings& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Report runEvents(const Arguments& arguments) {
  OpenedData input = openInput(arguments);
  // Before the steps, since resampling would round their times.
  namingFile(arguments.file, [&] { addTriggerEvents(input.placed); });
  const Stream stream = annotatedInput(input);
  Report report{.json = {{"events", Json::array()}}, .warnings = stream.header.warnings};
  std::vector<std::vector<std::string>> rows{{"Onset (s)", "Duration (s)", "Label"}};
  for (const Event& event : stream.header.events) {
    report.json["events"].push_back(
        {{"onset", event.onset}, {"duration", event.duration}, {"label", event.label}});
    if (const auto code = event.code) report.json["events"].back()["code"] = *code;
    rows.push_back({formatNumber(event.onset, 9), formatNumber(event.duration, 6), event.label});
  }
  report.text = formatTable(rows);
  return report;
}

Report runPreprocess(const Arguments& arguments) {
  const std::string out = arguments.required("out").text();
  const OpenedData input = openInput(arguments);
  const Stream stream = annotatedInput(input);
  const Warnings lost = saveStream(arguments.output(), stream);
  Report report{
      {{"sfreq", stream.header.samplingRate}, {"n_times", stream.samples->samples()}},
      concat("Wrote ", out, ": ", stream.header.channels.size(), " channels, ", stream.samples->samples(),
             " samples at ", formatNumber(stream.header.samplingRate, 6), " Hz\n"),
      joinWarnings(stream.header.warnings, lost)};
  addNotes(report, stream.header);
  addPlacement(report, input.placement);
  return report;
}

// Checked before the work, so that a bad name does not leave some of the files written.
void checkAverageOutputs(const Arguments& arguments, std::vector<std::string> inputs) {
  inputs.push_back(arguments.file);
  std::set<Path> taken;
  for (const std::string& input : inputs)
    taken.insert(std::filesystem::weakly_canonical(std::filesystem::absolute(input)));
  for (const char* option : {"out", "epochs-out", "noise-cov-out", "data-cov-out"}) {
    if (!arguments.has(option)) continue;
    const OptionValue name = arguments.required(option);
    if (!name.text().ends_with(".fif") && !name.text().ends_with(".fif.gz"))
      name.refuse("a name that ends in .fif or .fif.gz");
    if (const Path folder = std::filesystem::absolute(name.text()).parent_path();
        !std::filesystem::is_directory(folder))
      throw InputError(concat(name.text(), ": Its folder does not exist. Make it, or choose another."));
    if (!taken.insert(std::filesystem::weakly_canonical(std::filesystem::absolute(name.text()))).second)
      name.refuse("a file that is neither an input nor another output");
  }
}

Report reportAverages(const Averages& averages) {
  const Recording& recording = averages.recording;
  Report report{.json = {{"conditions", Json::array()}, {"rejected", Json::array()}},
                .warnings = recording.warnings};
  std::vector<std::vector<std::string>> rows{{"Condition", "Averaged", "Rejected"}};
  for (const Evoked& condition : recording.conditions) {
    const Index rejected = std::ranges::count(averages.rejected, condition.name, &RejectedEpoch::label);
    report.json["conditions"].push_back(
        {{"name", condition.name}, {"trials", condition.trials}, {"rejected", rejected}});
    rows.push_back({condition.name, concat(condition.trials), concat(rejected)});
  }
  report.text = formatTable(rows);
  addNotes(report, recording);
  for (const auto& [type, limit] : averages.limits)
    report.json["limits"][std::string(typeName(type))] = limit;
  rows = {{"Rejected at (s)", "Event", "Reason"}};
  for (const RejectedEpoch& epoch : averages.rejected) {
    report.json["rejected"].push_back(
        {{"onset", epoch.onset}, {"label", epoch.label}, {"reason", epoch.reason}, {"id", epoch.id}});
    rows.push_back({formatNumber(epoch.onset, 9), epoch.label, epoch.reason});
  }
  if (rows.size() > 1) report.text += "\n" + formatTable(rows);
  return report;
}

Report runAverage(const Arguments& arguments) {
  EpochSettings epochs = arguments.read(epochOptions());
  if (arguments.has("data-cov-out") && !epochs.dataWindow) epochs.dataWindow = {0, 1e9};
  const std::string out = arguments.required("out").text();
  OpenedData input = openInput(arguments);
  checkAverageOutputs(arguments, input.placed.header.files);
  Averages averages = namingFile(arguments.file, [&] {
    addTriggersIfNeeded(input, epochs);
    Averages result = averagesOf(input.placed, input.source.annotations.value_or(Annotations()).events,
                                 input.steps, epochs, stepContext());
    if ((arguments.has("noise-cov-out") && !result.recording.noise) ||
        (arguments.has("data-cov-out") && !result.dataCovariance))
      throw InputError(
          "A covariance needs MEG or EEG samples in its window. Choose a baseline, or a longer epoch.");
    return result;
  });
  Report report = reportAverages(averages);
  Recording& recording = averages.recording;
  if (arguments.has("epochs-out"))
    report.warnings =
        joinWarnings(report.warnings, saveStream(arguments.text("epochs-out"), streamOf(recording)));
  recording.epochs.clear();
  saveRecording(out, recording);
  if (recording.noise && arguments.has("noise-cov-out"))
    saveNoiseCovariance(arguments.text("noise-cov-out"), *recording.noise);
  if (averages.dataCovariance && arguments.has("data-cov-out"))
    saveNoiseCovariance(arguments.text("data-cov-out"), *averages.dataCovariance);
  addPlacement(report, input.placement);
  return report;
}

}  // namespace

Command eventsCommand() {
  return {.name = "events",
          .help = "List a recording's events, with those of its trigger channels",
          .options = inputOptions({}),
          .run = runEvents};
}

Command preprocessCommand() {
  return {.name = "preprocess",
          .help = "Clean, filter, resample and re-reference a recording",
          .options = inputOptions({{"out", "FILE", "Where to write, in the format of its ending"}}),
          .run = runPreprocess};
}

Command averageCommand() {
  const std::vector<Flag> own{{"out", "FILE-ave.fif", "The averages, with their noise covariance"},
                              {"epochs-out", "FILE-epo.fif", "Also write the kept epochs"},
                              {"noise-cov-out", "FILE-cov.fif", "Also write the baselines' covariance"},
                              {"data-cov-out", "FILE-cov.fif", "Also write the covariance of --cov-window"}};
  return {.name = "average",
          .help = "Preprocess, cut epochs at events, and average them",
          .options = inputOptions(flagsOf(epochOptions(), own)),
          .run = runAverage};
}

}  // namespace sourcescope::cli
