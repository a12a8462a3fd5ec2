#include "core/study/session/reuse.h"

#include "core/io/annotations_file.h"
#include "core/preprocess/artifacts/component_step.h"
#include "core/study/layout_options.h"
#include "core/study/options.h"

namespace sourcescope {

Warnings useOtherRecording(Imaging& imaging, const std::string& file) {
  if (!imaging.data || (imaging.simulation && !imaging.lendSensors))
    throw InputError(
        "The session images a simulation with sensors of its own, "
        "so no recording has a place in it.");
  Recipe& recipe = *imaging.data;
  RecordingFile& source = recipe.source;
  if (std::error_code missing; std::filesystem::equivalent(source.file, file, missing)) return {};
  if (recipe.take == DataPart::Spikes)
    throw InputError(
        "The session averages spikes of its own recording. Find the other's with the command `spikes`.");
  source.file = file;
  recipe.scan.reset();
  std::vector<std::string> dropped;
  const auto drop = [&]<typename Part>(Part& part, const char* what) {
    if (std::exchange(part, {}) != Part{}) dropped.emplace_back(what);
  };
  drop(source.annotations, "annotations");
  drop(imaging.settings.preparation.bad, "bad channels");
  drop(imaging.settings.preparation.good, "good channels");
  drop(imaging.settings.ica.removed, "removed components");
  drop(recipe.epochs.dropped, "dropped trials");
  const Steps general = forOtherRecording(recipe.steps);
  if (withStep(std::exchange(recipe.steps, general), "bad", {}) != general)
    dropped.emplace_back("choices of single components or projectors");
  if (recipe.cleaning) {
    recipe.cleaning->bad.clear();
    if (recipe.cleaning->beats.given) drop(recipe.cleaning->beats, "heartbeats");
  }
  Warnings warnings;
  if (!dropped.empty())
    warnings.push_back(
        concat("The session's ", join(dropped, ", "), " belong to its own recording, and are not used."));
  if (std::error_code unreadable; std::filesystem::exists(annotationsPath(file), unreadable)) {
    source.annotations = openAnnotations(annotationsPath(file), {});
    addOverrides(source.layout.channels, std::exchange(source.annotations->channels, {}));
    warnings.push_back(concat("The annotations are those of ", annotationsPath(file).string(), "."));
  }
  return warnings;
}

std::vector<std::string> personalOptions(const AnalysisSettings& settings, const LayoutSettings& layout) {
  std::vector<std::string> names;
  const auto collect = [&](const auto& options, const auto& from) {
    for (const auto& option : options) {
      // A word in place of a file, such as "template", suits anybody.
      const auto own = [&](const std::string& text) { return !option.about.isChoice(text); };
      if (option.about.personal && std::ranges::any_of(option.texts(from), own))
        names.push_back(option.about.id);
    }
  };
  collect(layoutOptions(), layout);
  collect(imageOptions(), settings);
  return names;
}

}  // namespace sourcescope
