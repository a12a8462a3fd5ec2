#include "core/cohort/subject_recipe.h"

#include "core/inverse/method.h"
#include "core/io/anatomy_folders.h"
#include "core/io/annotations_file.h"
#include "core/platform/named_files.h"
#include "core/preprocess/artifacts/component_step.h"
#include "core/study/cortex_stage.h"
#include "core/study/options.h"
#include "core/study/session/reuse.h"

namespace sourcescope {

GroupSettings settingsOfSubject(const GroupSettings& study, const StudySubject& subject) {
  OptionTexts own = subject.own;
  AnalysisSettings shared = study.analysis;
  std::erase_if(own, [&](const auto& option) {
    const bool ofHead = option.first == "mri" || option.first == "trans" || option.first == "cortex";
    return (ofHead && shared.anatomy.mri == kTemplateMri) ||
           (option.first == "cortex" && shared.space.cortex.empty());
  });
  GroupSettings settings = settingsFrom(groupOptions(), own, study);
  AnalysisSettings& analysis = settings.analysis;
  if (std::ranges::count(own, "cortex", &OptionTexts::value_type::first) > 0) {
    analysis = withMriOfCortex(analysis);
  } else if (!analysis.space.cortex.empty() && analysis.anatomy.hasOwnMri()) {
    if (std::string folder = subjectFolderOf(analysis.anatomy.mri); !folder.empty())
      analysis.space.cortex = std::move(folder);
  }
  if (analysis.anatomy.mri.empty()) analysis.anatomy.mri = kTemplateMri;
  analysis.method = methodOfGroup(analysis.method);
  // Left to itself, a beamformer would image the average of one subject and the power of the next.
  if (!analysis.contrast.asksForPower()) analysis.contrast.imaged = Imaged::Average;
  analysis.reading = {settings.layout, settings.steps};
  settings.epochs.baseline = analysis.preparation.baseline;
  settings.epochs.subtractBaseline = analysis.preparation.subtractBaseline;
  return settings;
}

MethodChoice methodOfGroup(MethodChoice method) {
  const Method& known = findMethod(method.id);
  const Setting* regularisation = known.findParameter("reg");
  if (regularisation != nullptr && regularisation->initial == "auto" && !known.adaptive)
    method.values.try_emplace("reg", formatExact(1.0 / 9));
  return method;
}

Warnings takeRecipe(GroupSettings& settings, const Imaging& imaging) {
  if (!imaging.data || imaging.simulation)
    throw InputError("The image is of a simulation, and so has no recipe for recordings.");
  const Recipe& recipe = *imaging.data;
  AnalysisSettings analysis = imaging.panes.front().applied(imaging.settings);
  LayoutSettings layout = recipe.source.layout;
  std::vector<std::string> left = personalOptions(analysis, layout);
  if (!analysis.space.cortex.empty() && !namesTemplateCortex(analysis.space.cortex))
    analysis.space.cortex = kTemplateCortex;
  if (!analysis.preparation.bad.empty() || !analysis.preparation.good.empty())
    left.emplace_back("bad channels");
  if (analysis.ica.enabled || withStep(recipe.steps, "bad", {}) != forOtherRecording(recipe.steps))
    left.emplace_back("single components");
  analysis.preparation.bad.clear();
  analysis.preparation.good.clear();
  analysis.ica = {};
  analysis.anatomy = {};
  analysis.reading = {};
  if (recipe.take != DataPart::Average && recipe.take != DataPart::Excerpt) {
    // Its times count from the start of its recording, and not from an event.
    analysis.time.reset();
    analysis.window = analysis.covariance = analysis.control = analysis.preparation.baseline = std::nullopt;
  }
  if (recipe.take == DataPart::Average) {
    analysis.preparation.baseline = recipe.epochs.baseline;
    analysis.preparation.subtractBaseline = recipe.epochs.subtractBaseline;
  }
  settings.layout = layout;
  settings.analysis = analysis;
  settings.steps = forOtherRecording(recipe.steps);
  settings.epochs = {.labels = recipe.epochs.labels,
                     .span = recipe.epochs.span,
                     .limits = recipe.epochs.limits,
                     .automaticLimits = recipe.epochs.automaticLimits};
  for (const std::string& name : left) {
    const Option<GroupSettings>* option = findOption(groupOptions(), name);
    if (option != nullptr && name != "cortex") option->reset(settings);
  }
  Warnings warnings;
  if (!left.empty())
    warnings.push_back(concat("Not taken over, as each subject has its own: ", join(left, ", "), "."));
  if (recipe.cleaning) {
    settings.steps = withStep(settings.steps, "scanner", {{"remove-scanner", "yes"}});
    warnings.emplace_back("The scanner's artifacts are removed with the default settings.");
  }
  return warnings;
}

Recipe recipeOfRun(const GroupSettings& settings, const std::string& file) {
  Recipe recipe;
  recipe.source = {file, settings.layout};
  recipe.steps = settings.steps;
  recipe.epochs = settings.epochs;
  recipe.take = DataPart::Average;
  if (std::error_code unreadable; std::filesystem::exists(annotationsPath(file), unreadable)) {
    Annotations annotations = openAnnotations(annotationsPath(file), {});
    addOverrides(recipe.source.layout.channels, std::exchange(annotations.channels, {}));
    recipe.source.annotations = std::move(annotations);
  }
  return recipe;
}

std::string stampOfSettings(GroupSettings settings) {
  std::string stamp = "Sourcescope " SOURCESCOPE_VERSION "\n";
  forEachPath(groupOptions(), settings, [&](std::string& path) {
    path = std::filesystem::weakly_canonical(std::filesystem::absolute(path)).string();
    stamp += stampOfFile(path);
    for (const Path& file : filesBehind(path)) stamp += stampOfFile(file.string());
  });
  for (const auto& [name, text] : optionsOf(groupOptions(), settings)) stamp += concat(name, "=", text, "\n");
  return stamp;
}

std::string stampOfFile(const std::string& path) {
  const std::optional<SizeAndTime> state = sizeAndTimeOf(path);
  return concat(path, state ? concat(" ", state->size, " ", state->modified) : "", "\n");
}

}  // namespace sourcescope
