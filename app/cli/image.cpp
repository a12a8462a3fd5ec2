#include "app/cli/image_outputs.h"
#include "app/cli/image_report.h"
#include "app/cli/input.h"
#include "core/preprocess/event_choice.h"
#include "core/preprocess/segments.h"
#include "core/study/options.h"
#include "core/study/spike_sources.h"

namespace sourcescope::cli {

namespace {

std::vector<Flag> imagingOptions(std::vector<Flag> own) {
  return inputOptions(flagsOf(imagedEpochOptions(), flagsOf(analysisOptions(), std::move(own))));
}

Imaging imagingOf(const Recipe& recipe, AnalysisSettings settings) {
  // A session without an MRI shows the template, and this command shows none.
  if (settings.anatomy.mri.empty() && !limitNeedsAnatomy(settings) && settings.space.cortex.empty() &&
      settings.space.forwardFile.empty())
    settings.anatomy.mri = kNoMri;
  const Pane pane{std::exchange(settings.method, {})};
  return {.data = recipe, .settings = settings, .panes = {pane}};
}

// Returns its notes, and adds its warnings to the recording's.
std::vector<std::string> readSeizure(AnalysisSettings& settings, OpenedData& input,
                                     const Arguments& arguments) {
  for (const char* rival :
       {"time", "window", "event", "epoch", "minus", "control", "control-file", "baseline"}) {
    if (arguments.has(rival)) throw UsageError(concat("Give --seizure or --", rival, ", not both."));
  }
  const Interval span = arguments.required("seizure").interval();
  const std::optional<FrequencyBand> given = settings.contrast.band;
  const Stream processed = input.processed();
  const auto plan = namingFile(arguments.file, [&] { return planSeizure(settings, processed, span); });
  if (given) settings.contrast.band = given;
  if (!arguments.has("method")) settings.method.id = kSeizureMethod;
  std::ranges::copy(plan.second, std::back_inserter(input.placed.header.warnings));
  return plan.first;
}

void makeImage(MadeImage& made, const Arguments& arguments, Show show) {
  refuseRivalOptions(arguments);
  AnalysisSettings settings = arguments.read(analysisOptions());
  if (settings.contrast.band && !arguments.has("method")) settings.method.id = kBandMethod;
  requireMriForItsOptions(arguments, withMriOfCortex(settings).anatomy);
  checkImageOutputs(arguments, settings);
  const Parameters checked(findMethod(settings.method.id).parameters, settings.method.values);
  OpenedData input = openInput(arguments, leftToTheAnalysis(arguments));
  const bool continuous = input.placed.header.continuous;
  std::vector<std::string> notes;
  if (arguments.has("seizure")) notes = readSeizure(settings, input, arguments);
  Recipe recipe;
  recipe.source = input.source;
  recipe.steps = input.steps;
  if (cutsEpochs(arguments) || (continuous && !settings.contrast.minus.empty())) {
    if (!arguments.has("event") && !settings.condition.empty() && continuous)
      recipe.epochs.labels = {settings.condition};
    readEpochOptions(recipe, settings, arguments);
  } else if (continuous && imagesWholeRecording(settings)) {
    recipe.take = DataPart::Whole;
  } else {
    recipe.about = ExcerptTimes::of(settings);
  }
  const Dataset data = namingFile(arguments.file, [&] {
    if (recipe.take == DataPart::Average) addTriggersIfNeeded(input, recipe.epochs);
    Dataset taken = takePart(input.placed, recipe, stepContext());
    if (recipe.take == DataPart::Average) nameConditions(settings, recipe, input.placed, *taken.recording);
    return taken;
  });
  made.imaging = imagingOf(recipe, settings);
  made.settings = data.placed(settings);
  const auto& recording = data.recording;
  made.image = show == Show::Map ? made.pipeline.judged(recording, made.settings)
                                 : made.pipeline.image(recording, made.settings);
  notes.insert(notes.end(), data.notes.begin(), data.notes.end());
  if (const std::string layout = input.layoutNote(); !layout.empty()) notes.push_back(layout);
  made.image.notes.insert(made.image.notes.begin(), notes.begin(), notes.end());
}

Report runImage(const Arguments& arguments) {
  MadeImage made;
  makeImage(made, arguments, Show::Map);
  return deliverImage(made, arguments);
}

Report runResolution(const Arguments& arguments) {
  const ResolutionSettings settings = arguments.read(resolutionOptions(), {.show = Show::PointSpread});
  MadeImage made;
  makeImage(made, arguments, settings.show);
  made.imaging.panes.front().show = settings.show;
  made.imaging.cursor = settings.position;
  made.imaging.direction = settings.direction;
  return deliverResolution(made, settings, arguments);
}

}  // namespace

Command imageCommand() {
  return {.name = "image",
          .help = "Image the sources of a recording",
          .options = imagingOptions(imageOutputOptions(
              {{"seizure", "A,B",
                "Image the dominant rhythm of these seconds, against a quiet span from well before them"}})),
          .run = runImage};
}

Command resolutionCommand() {
  return {.name = "resolution",
          .help = "Compute a filter's resolution kernel, or its map of bias, spread or noise gain",
          .options = imagingOptions(flagsOf(resolutionOptions(), mapOptions())),
          .run = runResolution};
}

}  // namespace sourcescope::cli
