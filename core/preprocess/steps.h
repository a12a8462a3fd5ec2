#pragma once

#include "core/base/option.h"
#include "core/preprocess/filter.h"
#include "core/preprocess/step_context.h"

namespace sourcescope {

/// One thing that a recipe can do to a recording before it is averaged or imaged. `makeStep` makes one.
///
/// The contract of `apply`:
/// - It returns a new stream in SI units and leaves the given one as it is. It keeps the channels' order and
///   the events' times in seconds.
/// - The returned stream computes its samples as they are read, from any thread, and a sample's value does
/// not
///   depend on the stretch that was asked for. A step that must first learn from the data does so through
///   `StepContext::remembered`, and says in the header's notes what it found.
/// - A pattern that it takes out of the data goes into the header's projectors, so that the lead field loses
///   it too.
/// - It treats each epoch and average in the header alike, and lets nothing cross a break in the recording.
/// - It throws InputError, with a remedy, when the settings do not suit the data. It opens no files.
struct Step {
  std::string id;
  /// Their ids are flags of every command that reads a recording. The step is used once one of them is set.
  Options<OptionTexts> settings;
  std::function<Stream(const Stream&, const OptionTexts&, const StepContext&)> apply;
  /// A line for the result's notes, or nothing.
  std::function<std::string(const OptionTexts&)> describe;
  /// It runs before the filter, and Review shows its result.
  bool cleans = false;
};

/// A step with settings of its own type, which a recipe keeps as texts. `apply` takes the stream, the
/// settings and, if it needs that, the context.
template <typename Settings, typename Apply>
Step makeStep(std::string id, const Options<Settings>& known, Apply apply,
              std::type_identity_t<std::function<std::string(const Settings&)>> describe) {
  Step step;
  step.id = std::move(id);
  const auto read = [known](const OptionTexts& texts) { return settingsFrom(known, texts); };
  step.apply = [read, apply](const Stream& stream, const OptionTexts& texts,
                             const StepContext& context) -> Stream {
    if constexpr (std::is_invocable_v<Apply, Stream, Settings, StepContext>) {
      return apply(stream, read(texts), context);
    } else {
      return apply(stream, read(texts));
    }
  };
  step.describe = [read, describe](const OptionTexts& texts) { return describe(read(texts)); };
  for (const Option<Settings>& option : known) {
    Option<OptionTexts>& added = step.settings.emplace_back();
    added.about = option.about;
    added.apply = [known, name = option.about.id](OptionTexts& texts, const OptionValue& value) {
      texts = optionsOf(known, settingsFrom(known, {{name, value.text()}}, settingsFrom(known, texts)));
    };
    added.texts = [read, own = option.texts](const OptionTexts& texts) { return own(read(texts)); };
    added.reset = [name = option.about.id](OptionTexts& texts) {
      std::erase_if(texts, [&](const auto& text) { return text.first == name; });
    };
  }
  return step;
}

/// The same for a step that cleans, and writes its own notes.
template <typename Settings, typename Apply>
Step makeCleaningStep(std::string id, const Options<Settings>& known, Apply apply) {
  Step step = makeStep(std::move(id), known, apply, [](const Settings&) { return std::string(); });
  step.cleans = true;
  return step;
}

/// Every step that there is, in the order in which recipes apply them.
const std::vector<Step>& knownSteps();
/// Adds one after them. Call it before any other thread reads them.
void registerStep(Step step);

struct StepChoice {
  std::string id;
  OptionTexts options;
  bool operator==(const StepChoice&) const = default;
};

/// The steps of a recipe, in the order of `knownSteps`.
using Steps = std::vector<StepChoice>;

/// The settings of every step.
Options<Steps> stepOptions();
/// Such as `stepsFrom({{"highpass", "1"}, {"reference", "average"}})`.
Steps stepsFrom(const OptionTexts& options);
/// Empty when the step is not used.
OptionTexts optionsOfStep(const Steps& steps, std::string_view id);
/// With these options for one step; none takes it out.
Steps withStep(Steps steps, std::string_view id, OptionTexts options);

// The window filters its traces as they are drawn, and so keeps that step's settings by their own type.
FilterSettings filterOf(const Steps& steps);
Steps withFilter(Steps steps, const FilterSettings& filter);

/// Those of the steps that clean, or else the others.
Steps cleaningSteps(Steps steps, bool cleaning = true);

/// Samples are computed only when they are read.
Stream preprocessed(Stream stream, const Steps& steps, StepContext context = {});
std::vector<std::string> describeSteps(const Steps& steps);

}  // namespace sourcescope
