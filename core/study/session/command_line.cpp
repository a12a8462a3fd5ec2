#include "core/study/session/command_line.h"

#include "core/inverse/method.h"
#include "core/study/anatomy_options.h"
#include "core/study/excerpt.h"
#include "core/study/options.h"
#include "core/study/session/option_texts.h"

namespace sourcescope {

namespace {

// Whether `image` reads the same samples. Its --bad also keeps a channel out of the steps that mix channels.
bool isPlainRecipe(const Recipe& recipe, const AnalysisSettings& settings, bool continuous) {
  const Preparation& preparation = settings.preparation;
  bool samePart = false;
  if (recipe.take == DataPart::Excerpt) samePart = !continuous || recipe.about == ExcerptTimes::of(settings);
  if (recipe.take == DataPart::Whole) samePart = imagesWholeRecording(settings);
  if (recipe.take == DataPart::Average)
    samePart = !recipe.epochs.labels.empty() && recipe.epochs.baseline == preparation.baseline &&
               recipe.epochs.subtractBaseline == preparation.subtractBaseline && preparation.bad.empty();
  const bool mixes =
      !optionsOfStep(recipe.steps, "reference").empty() || !cleaningSteps(recipe.steps).empty();
  return samePart && !recipe.source.file.empty() && !recipe.source.annotations && !recipe.cleaning &&
         optionsOfStep(recipe.steps, "bad").empty() && (!mixes || preparation.bad.empty());
}

// Without those that the analysis has too.
OptionTexts epochOptionsOf(const Recipe& recipe) {
  OptionTexts options = recipe.take == DataPart::Average ? optionsOf(recipe.epochs) : OptionTexts();
  std::erase_if(
      options, [](const auto& option) { return option.first == "baseline" || option.first == "cov-window"; });
  return options;
}

}  // namespace

std::string shellWord(std::string_view text) {
  constexpr std::string_view kHarmless =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.,/:=@";
  if (!text.empty() && text.find_first_not_of(kHarmless) == std::string_view::npos) return std::string(text);
  std::string word = "'";
  for (const char letter : text) word += letter == '\'' ? R"('\'')" : std::string(1, letter);
  return word + "'";
}

std::optional<std::string> imagingCommand(const Imaging& imaging, bool continuous) {
  if (!imaging.data || imaging.simulation || !isPlainRecipe(*imaging.data, imaging.settings, continuous))
    return std::nullopt;
  AnalysisSettings settings = imaging.settings;
  if (settings.preparation.baseline && !settings.preparation.subtractBaseline) return std::nullopt;
  // The window keeps settings that do not apply just now; the command line refuses them.
  if (SpaceSettings& space = settings.space; !space.isGrid()) {
    space.spacing = SpaceSettings().spacing;
    space.region.reset();
    space.limit = SourceLimit::Auto;
    if (!space.forwardFile.empty()) {
      space.cortex.clear();
      settings.head = {.bem = {.transFile = settings.head.bem.transFile}};
    }
    if (!space.forwardFile.empty() || !space.cortex.empty()) space.pointsFile.clear();
  }
  if (settings.space.cortex.empty()) settings.space.vertices = SpaceSettings().vertices;
  if (!settings.anatomy.hasOwnMri()) settings.anatomy = {.mri = settings.anatomy.mri};
  Pane pane = imaging.panes.front();
  settings = pane.applied(settings);
  pane.condition.clear();
  std::erase_if(pane.method.values, [&](const auto& value) {
    return findMethod(pane.method.id).findParameter(value.first) == nullptr;
  });
  const bool isMap = pane.show == Show::Map;
  std::string command = concat("sourcescope-cli ", isMap ? "image " : "resolution ",
                               shellWord(std::filesystem::absolute(imaging.data->source.file).string()));
  for (const OptionTexts& options :
       {optionsOf(imaging.data->source.layout), optionsOf(imaging.data->steps), epochOptionsOf(*imaging.data),
        optionsOf(settings), optionsOf(pane),
        isMap ? OptionTexts{} : kernelOptionsOf(imaging.cursor, imaging.direction)}) {
    // With "=", a value may start with a minus sign.
    for (const auto& [name, text] : options) command += concat(" --", name, "=", shellWord(text));
  }
  return command;
}

}  // namespace sourcescope
