#include "core/preprocess/artifacts/component_step.h"

#include <limits>

#include "core/base/schema.h"
#include "core/preprocess/bad_channels.h"
#include "core/preprocess/spatial_change.h"

namespace sourcescope {
namespace {

constexpr std::string_view kComponentStep = "components";

const Options<ComponentSettings>& componentOptions() {
  using namespace values;
  using Settings = ComponentSettings;
  constexpr int kMost = 10000;
  const auto number = custom<int>(
      "N", [](const OptionValue& value) { return value.integer(1, kMost) - 1; },
      [](int index) { return concat(index + 1); });
  const auto count = custom<int>(
      "N|auto", [](const OptionValue& value) { return value.text() == "auto" ? 0 : value.integer(1, kMost); },
      [](int wanted) { return wanted == 0 ? "auto" : concat(wanted); });
  static const Options<Settings> options{
      declare({.id = "remove",
               .title = "Remove",
               .help = "Remove the independent components of this class from the whole recording"},
              oneOf(componentClassNames()), &Settings::classes),
      declare({.id = "remove-component",
               .title = "Removed component",
               .help = "Remove this component, numbered as the command `components` lists them"},
              number, &Settings::removed),
      declare({.id = "keep-component",
               .title = "Kept component",
               .help = "Keep this component although its class is removed"},
              number, &Settings::kept),
      declare({.id = "components",
               .title = "Components",
               .help = "How many independent components to find in the whole recording"},
              count, &Settings::count),
      declare({.id = "component-seed",
               .title = "Components' seed",
               .help = "Where the search for those components starts"},
              integer<std::uint64_t>(0, std::numeric_limits<int>::max()), &Settings::seed)};
  return options;
}

std::set<int> componentsToRemove(const Decomposition& found, const ComponentSettings& settings,
                                 Warnings& warnings) {
  for (const std::set<int>* numbers : {&settings.removed, &settings.kept}) {
    if (!numbers->empty() && *numbers->rbegin() >= found.size())
      throw InputError(
          concat("There is no component ", *numbers->rbegin() + 1, ". Choose from 1 to ", found.size(), "."));
  }
  std::set<int> removed = settings.removed;
  for (const ComponentClass wanted : settings.classes) {
    for (int i = 0; i < found.size(); ++i) {
      if (found.components[i].suggested == wanted && !settings.kept.contains(i)) removed.insert(i);
    }
    if (std::ranges::count(found.components, wanted, &RecordingComponent::suggested) == 0)
      warnings.push_back(
          concat("No component is of the class \"", componentClassNames().of(wanted).id,
                 "\", so none is removed for it. Look at the components if you see that artifact."));
  }
  if (removed.size() >= found.inputs.size())
    throw InputError("Removing every component leaves no data. Keep at least one.");
  return removed;
}

Stream withoutArtifactComponents(const Stream& given, const ComponentSettings& settings,
                                 const StepContext& context) {
  Stream stream = withoutEmptyChannels(given);
  const auto found = decompose(stream, {settings.count.value_or(0), settings.seed}, context);
  Recording& header = stream.header;
  std::ranges::copy(found->warnings, std::back_inserter(header.warnings));
  const std::set<int> removed = componentsToRemove(*found, settings, header.warnings);
  if (context.findings != nullptr) {
    context.findings->components = found;
    context.findings->removed = removed;
  }
  const std::vector<Index> brain = brainChannels(header, false);
  std::vector<std::string> named;
  for (const int i : removed) {
    const ComponentClass kind = found->components[i].suggested;
    named.push_back(kind == ComponentClass::Other
                        ? concat(i + 1)
                        : concat(i + 1, " (", lowerCase(componentClassNames().of(kind).title), ")"));
    // What is left lacks this pattern, and a projector is how an image, or another program, learns of that.

    for (const bool meg : {true, false}) {
      std::vector<Index> rows = brain;
      std::erase_if(rows, [&](Index row) { return isMeg(header.channels[row].type) != meg; });
      if (rows.empty()) continue;
      header.projectors.push_back({concat("ICA ", named.back(), meg ? ", MEG" : ", EEG"),
                                   channelNamesOf(header, rows),
                                   Eigen::VectorXd(found->topographies(rows, i)).normalized().transpose()});
    }
  }
  header.notes.push_back(concat("ICA: ", found->size(), " components from ", std::lround(found->seconds),
                                " s; removed ", removed.empty() ? "none" : join(named, ", ")));
  if (removed.empty()) return stream;
  const std::vector<Index> chosen(removed.begin(), removed.end());
  return spatiallyChanged(stream, {found->inputs, found->unmixing(chosen, Eigen::all),
                                   found->topographies(brain, chosen), brain});
}

}  // namespace

ComponentSettings componentSettingsOf(const Steps& steps) {
  return settingsFrom(componentOptions(), optionsOfStep(steps, kComponentStep));
}

Steps withComponentSettings(Steps steps, const ComponentSettings& settings) {
  return withStep(std::move(steps), kComponentStep, optionsOf(componentOptions(), settings));
}

Steps forOtherRecording(Steps steps) {
  ComponentSettings components = componentSettingsOf(steps);
  components.removed.clear();
  components.kept.clear();
  return withProjectorsOn(withStep(withComponentSettings(std::move(steps), components), "bad", {}));
}

Steps withProjectorsOn(Steps steps) {
  OptionTexts projectors = optionsOfStep(steps, "projectors");
  std::erase_if(projectors, [](const auto& option) { return option.first == "proj-off"; });
  return withStep(std::move(steps), "projectors", projectors);
}

Step componentStep() {
  return makeCleaningStep(std::string(kComponentStep), componentOptions(), withoutArtifactComponents);
}

}  // namespace sourcescope
