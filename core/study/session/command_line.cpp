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

namespace {

// An image as the options that make it from its file.
struct PlainImaging {
  std::string file;
  OptionTexts data;
  OptionTexts image;
  Show show = Show::Map;
};

std::optional<PlainImaging> plainImaging(const Imaging& imaging, bool continuous) {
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
  PlainImaging plain{std::filesystem::absolute(imaging.data->source.file).string(),
                     optionsOf(imaging.data->source.layout), epochOptionsOf(*imaging.data), pane.show};
  std::ranges::copy(optionsOf(imaging.data->steps), std::back_inserter(plain.data));
  for (const OptionTexts& more : {optionsOf(settings), optionsOf(pane)})
    std::ranges::copy(more, std::back_inserter(plain.image));
  return plain;
}

// An option that repeats becomes a list.
std::string pythonArguments(const OptionTexts& options) {
  std::string text;
  std::set<std::string> done{"show"};
  for (const auto& option : options) {
    if (!done.insert(option.first).second) continue;
    std::vector<std::string> values;
    for (const auto& [name, value] : options) {
      const bool isNumber =
          name == option.first && parseNumber(value) && formatExact(parseNumber(value).value_or(0)) == value;
      if (name == option.first) values.push_back(isNumber ? value : pythonText(value));
    }
    text += concat("    ", replaceAll(option.first, "-", "_"), "=",
                   values.size() > 1 ? concat("[", join(values, ", "), "]") : values.front(), ",\n");
  }
  return text;
}

}  // namespace

std::optional<std::string> imagingCommand(const Imaging& imaging, bool continuous) {
  const std::optional<PlainImaging> plain = plainImaging(imaging, continuous);
  if (!plain) return std::nullopt;
  const bool isMap = plain->show == Show::Map;
  std::string command = concat("sourcescope-cli ", isMap ? "image " : "resolution ", shellWord(plain->file));
  for (const OptionTexts& options :
       {plain->data, plain->image,
        isMap ? OptionTexts{} : kernelOptionsOf(imaging.cursor, imaging.direction)}) {
    // With "=", a value may start with a minus sign.
    for (const auto& [name, text] : options) command += concat(" --", name, "=", shellWord(text));
  }
  return command;
}

std::string pythonText(std::string_view text) {
  const bool isUtf8 = toUtf8(text) == text;
  std::string literal = "\"";
  for (const char letter : text) {
    constexpr std::string_view kDigits = "0123456789abcdef";
    const auto byte = static_cast<unsigned char>(letter);
    if (byte < 32 || byte == 127 || (byte > 127 && !isUtf8)) {
      // This is how Python holds the bytes of a file's name that are no UTF-8.
      literal +=
          concat(byte > 127 ? "\\udc" : "\\x", kDigits.substr(byte / 16, 1), kDigits.substr(byte % 16, 1));
    } else {
      literal += letter == '"' || letter == '\\' ? std::string{'\\', letter} : std::string(1, letter);
    }
  }
  return literal + "\"";
}

std::optional<std::string> imagingScript(const Imaging& imaging, bool continuous) {
  const std::optional<PlainImaging> plain = plainImaging(imaging, continuous);
  if (!plain) return std::nullopt;
  return concat("recording = sourcescope.Recording(\n    ", pythonText(plain->file), ",\n",
                pythonArguments(plain->data), ")\nimage = recording.image(\n", pythonArguments(plain->image),
                ")\n");
}

}  // namespace sourcescope
