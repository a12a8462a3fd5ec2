#include "core/study/imaged_epochs.h"

#include "core/preprocess/epoch_options.h"
#include "core/preprocess/event_choice.h"
#include "core/preprocess/segments.h"
#include "core/preprocess/triggers.h"

namespace sourcescope {

const Options<EpochSettings>& imagedEpochOptions() {
  static const auto options = [] {
    Options<EpochSettings> own = epochOptions();
    std::erase_if(own, [](const auto& option) {
      return option.about.id == "baseline" || option.about.id == "cov-window";
    });
    return own;
  }();
  return options;
}

void addSubtractedEvent(EpochSettings& epochs, const std::string& minus) {
  const auto isCalledMinus = [&](const std::string& label) {
    return label == minus || label.starts_with(minus + "=");
  };
  if (!minus.empty() && !epochs.labels.empty() && std::ranges::none_of(epochs.labels, isCalledMinus))
    epochs.labels.push_back(minus);
}

void takeAverages(Recipe& recipe, const AnalysisSettings& settings) {
  recipe.take = DataPart::Average;
  recipe.about = {};
  addSubtractedEvent(recipe.epochs, settings.contrast.minus);
}

void addTriggersIfNeeded(OpenedData& input, const EpochSettings& epochs, const Job& job) {
  const auto labels = countEpochLabels(input.placed.header.events);
  const bool known = !epochs.labels.empty() && std::ranges::all_of(epochs.labels, [&](const auto& label) {
    return labels.contains(label);
  });
  if (!known || input.source.layout.triggers != TriggerSettings{}) addTriggerEvents(input.placed, job);
}

void nameConditions(AnalysisSettings& settings, const Recipe& recipe, const Stream& stream,
                    const Recording& averages) {
  const std::vector<Event> events = endToEnd(stream).header.events;
  std::string& minus = settings.contrast.minus;
  if (!minus.empty()) minus = conditionNameOf(minus, events);
  const std::vector<std::string>& labels = recipe.epochs.labels;
  const std::string first = settings.condition.empty() && !labels.empty()
                                ? conditionNameOf(labels.front(), events)
                                : settings.condition;
  for (const std::string& label : labels) {
    const std::string name = conditionNameOf(label, events);
    if ((name == first || name == minus) && std::ranges::count(averages.conditions, name, &Evoked::name) == 0)
      throw InputError(concat("No trials are left of \"", name,
                              "\". Raise the limits, mark channels bad or shorten the epoch."));
  }
}

}  // namespace sourcescope
