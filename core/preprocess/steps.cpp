#include "core/preprocess/steps.h"

namespace sourcescope {

// Declares the function too, so that a step needs no header and only its one line here.
#define ADD_STEP(function) \
  extern Step function();  \
  list.push_back(function())

// In the order in which they run.
std::vector<Step> builtInSteps() {
  std::vector<Step> list;
  ADD_STEP(badChannelStep);
  ADD_STEP(scannerStep);
  ADD_STEP(projectorStep);
  ADD_STEP(componentStep);
  ADD_STEP(badSpanStep);
  ADD_STEP(interpolationStep);
  ADD_STEP(filterStep);
  ADD_STEP(resampleStep);
  ADD_STEP(referenceStep);
  ADD_STEP(laplacianStep);
  return list;
}

#undef ADD_STEP

namespace {

std::vector<Step>& registeredSteps() {
  static std::vector<Step> steps = builtInSteps();
  return steps;
}

const Step& findStep(std::string_view id) {
  const auto step = std::ranges::find(knownSteps(), id, &Step::id);
  if (step == knownSteps().end()) throw UsageError(concat("There is no step named \"", id, "\"."));
  return *step;
}

}  // namespace

const std::vector<Step>& knownSteps() {
  return registeredSteps();
}

void registerStep(Step step) {
  const Options<Steps> taken = stepOptions();
  if (std::ranges::count(knownSteps(), step.id, &Step::id) > 0 ||
      std::ranges::any_of(step.settings,
                          [&](const auto& option) { return findOption(taken, option.about.id) != nullptr; }))
    throw UsageError(concat("The step \"", step.id, "\" has the name, or a setting, of another one."));
  registeredSteps().push_back(std::move(step));
}

Options<Steps> stepOptions() {
  Options<Steps> options;
  for (const Step& step : knownSteps()) {
    for (const Option<OptionTexts>& own : step.settings) {
      const auto edit = [id = step.id](Steps& steps, const auto& change) {
        OptionTexts texts = optionsOfStep(steps, id);
        change(texts);
        steps = withStep(steps, id, texts);
      };
      Option<Steps>& option = options.emplace_back();
      option.about = own.about;
      option.apply = [edit, apply = own.apply](Steps& steps, const OptionValue& value) {
        edit(steps, [&](OptionTexts& texts) { apply(texts, value); });
      };
      option.texts = [id = step.id, texts = own.texts](const Steps& steps) {
        return texts(optionsOfStep(steps, id));
      };
      option.reset = [edit, reset = own.reset](Steps& steps) { edit(steps, reset); };
    }
  }
  return options;
}

Steps stepsFrom(const OptionTexts& options) {
  return settingsFrom(stepOptions(), options);
}

OptionTexts optionsOfStep(const Steps& steps, std::string_view id) {
  const auto step = std::ranges::find(steps, id, &StepChoice::id);
  return step == steps.end() ? OptionTexts() : step->options;
}

Steps withStep(Steps steps, std::string_view id, OptionTexts options) {
  std::erase_if(steps, [&](const StepChoice& step) { return step.id == id; });
  if (!options.empty()) steps.push_back({std::string(id), std::move(options)});
  std::ranges::sort(steps, {}, [](const StepChoice& step) { return &findStep(step.id); });
  return steps;
}

FilterSettings filterOf(const Steps& steps) {
  return settingsFrom(filterOptions(), optionsOfStep(steps, "filter"));
}

Steps withFilter(Steps steps, const FilterSettings& filter) {
  return withStep(std::move(steps), "filter", optionsOf(filterOptions(), filter));
}

Steps cleaningSteps(Steps steps, bool cleaning) {
  std::erase_if(steps, [&](const StepChoice& step) { return findStep(step.id).cleans != cleaning; });
  return steps;
}

Stream preprocessed(Stream stream, const Steps& steps, StepContext context) {
  context.origin = stream.samples;
  if (!context.memory) context.memory = std::make_shared<StepMemory>();
  for (const StepChoice& step : steps) {
    stream = findStep(step.id).apply(stream, step.options, context);
    // The marks themselves are part of every key.
    if (step.id == "bad") continue;
    for (const auto& [name, text] : step.options) context.earlier += concat(name, "=", text, "\n");
  }
  return stream;
}

std::vector<std::string> describeSteps(const Steps& steps) {
  std::vector<std::string> notes;
  for (const StepChoice& step : steps) {
    if (std::string note = findStep(step.id).describe(step.options); !note.empty())
      notes.push_back(std::move(note));
  }
  return notes;
}

}  // namespace sourcescope
