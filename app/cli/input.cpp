#include "app/cli/input.h"

#include "app/cli/records.h"
#include "core/preprocess/epoch_options.h"
#include "core/preprocess/event_choice.h"
#include "core/preprocess/triggers.h"

namespace sourcescope::cli {

std::vector<Flag> inputOptions(std::vector<Flag> own) {
  for (const Flag& flag : flagsOf(dataOptions())) {
    if (std::ranges::count(own, flag.name, &Flag::name) == 0) own.push_back(flag);
  }
  return own;
}

DataSettings dataSettingsFrom(Arguments arguments, const std::vector<std::string>& own,
                              const DataSettings& settings) {
  for (const std::string& name : own) arguments.options.erase(name);
  if (arguments.has("annotations")) static_cast<void>(arguments.required("annotations"));
  return arguments.read(dataOptions(), settings);
}

bool cutsEpochs(const Arguments& arguments) {
  return std::ranges::any_of(imagedEpochOptions(),
                             [&](const auto& option) { return arguments.has(option.about.id); });
}

void readEpochOptions(Recipe& recipe, AnalysisSettings& settings, const Arguments& arguments) {
  EpochSettings& epochs = recipe.epochs;
  if (arguments.has("event")) {
    epochs.labels.clear();
    if (!arguments.has("condition")) settings.condition.clear();
  }
  epochs = arguments.read(imagedEpochOptions(), epochs);
  if (recipe.take != DataPart::Average || arguments.has("baseline")) {
    epochs.baseline = settings.preparation.baseline;
    epochs.subtractBaseline = settings.preparation.subtractBaseline;
  }
  takeAverages(recipe, settings);
}

void addNotes(Report& report, const Info& info) {
  if (info.notes.empty()) return;
  report.json["notes"] = info.notes;
  report.text += join(info.notes, "\n") + "\n";
}

std::vector<std::string> leftToTheAnalysis(const Arguments& arguments) {
  const auto given = [&](const auto& option) {
    return option.about.id != "bad" && arguments.has(option.about.id);
  };
  const bool mixed = arguments.has("reference") || cutsEpochs(arguments) ||
                     std::ranges::any_of(knownSteps(), [&](const Step& step) {
                       return step.cleans && std::ranges::any_of(step.settings, given);
                     });
  return std::vector<std::string>(mixed ? 0 : 1, "bad");
}

OpenedData openInput(const Arguments& arguments, const std::vector<std::string>& own) {
  OpenedData input = openData(arguments.file, dataSettingsFrom(arguments, own), "--annotations");
  if (!keepsPatientDetails(arguments)) input.placed.header.startClock.reset();
  return input;
}

Stream annotatedInput(const OpenedData& input) {
  Stream stream = input.processed();
  if (input.source.annotations && !stream.header.continuous)
    stream.header.events = input.source.annotations->events;
  return stream;
}

void addPlacement(Report& report, const Placement& placement) {
  if (placement.source.empty()) return;
  const bool byName = placement.matching == Matching::Name;
  report.json["layout"] = {{"source", placement.source},
                           {"unit", placement.unit},
                           {"axes", placement.axes},
                           {"origin", placement.origin},
                           {"match", byName ? "name" : "order"},
                           {"placed", placement.placed},
                           {"unmatched", placement.unmatchedChannels},
                           {"unused", placement.unusedSensors}};
  const auto& unmatched = placement.unmatchedChannels;
  report.text +=
      "\n" + formatTable({{"Layout", placement.source},
                          {"Unit", placement.unit},
                          {"Axes", placement.axes},
                          {"Origin", placement.origin},
                          {"Placed", concat(placement.placed, byName ? ", by name" : ", in order")},
                          {"Unmatched", unmatched.empty() ? "none" : join(unmatched, ", ")}});
}

}  // namespace sourcescope::cli
