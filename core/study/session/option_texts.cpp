#include "core/study/session/option_texts.h"

#include "core/preprocess/epoch_options.h"
#include "core/simulate/options.h"
#include "core/study/layout_options.h"
#include "core/study/options.h"

namespace sourcescope {

OptionTexts optionsOf(const AnalysisSettings& settings) {
  return optionsOf(imageOptions(), settings);
}

OptionTexts optionsOf(const Pane& pane) {
  OptionTexts options{{"method", pane.method.id}};
  options.insert(options.end(), pane.method.values.begin(), pane.method.values.end());
  if (!pane.condition.empty()) options.emplace_back("condition", pane.condition);
  std::ranges::copy(optionsOf(resolutionOptions(), {.show = pane.show}), std::back_inserter(options));
  return options;
}

OptionTexts kernelOptionsOf(const std::optional<Point>& position, const std::optional<Point>& direction) {
  return optionsOf(resolutionOptions(), {.position = position, .direction = direction});
}

OptionTexts optionsOf(const Simulation& simulation) {
  return optionsOf(simulationOptions(), simulation);
}

OptionTexts optionsOf(const LayoutSettings& layout) {
  return optionsOf(layoutOptions(), layout);
}

OptionTexts optionsOf(const Steps& steps) {
  OptionTexts options;
  for (const StepChoice& step : steps)
    options.insert(options.end(), step.options.begin(), step.options.end());
  return options;
}

OptionTexts optionsOf(const EpochSettings& settings) {
  return optionsOf(epochOptions(), settings);
}

OptionTexts optionsOf(const scanner::CleaningSettings& settings) {
  return optionsOf(scanner::cleaningOptions(), settings);
}

OptionTexts optionsOf(const ScanSimulation& scan) {
  return optionsOf(scanOptions(), scan);
}

}  // namespace sourcescope
