#include "core/study/session/option_texts.h"
#include "ui/common/format.h"
#include "ui/review/review_model.h"

namespace sourcescope::ui {
// ReviewModel's averages, and its charts of the trials and the components.

void ReviewModel::setRecipe(AveragingRecipe recipe) {
  if (recipe == recipe_) return;
  recipe_ = std::move(recipe);
  emit recipeChanged();
  renewAverages();
}

Recipe ReviewModel::averagingRecipe() const {
  Recipe recipe = dataRecipe(DataPart::Average);
  recipe.steps = preprocessing();
  recipe.epochs = recipe_.epochs;
  return recipe;
}

void ReviewModel::runAveraging(const Lane& which, const std::function<void(const RecordingSource&)>& then) {
  const Recipe recipe = averagingRecipe();
  OptionTexts options = optionsOf(recipe.steps);
  std::ranges::copy(optionsOf(recipe.epochs), std::back_inserter(options));
  const auto task = [this, before = beforeSteps(), events = events_.events(false), recipe, then,
                     opened = request_.recording,
                     record = exportRecord("averages", options)](const Job& job) {
    const auto averages = std::make_shared<const Averages>(
        averagesOf(before(job), events, recipe.steps, recipe.epochs, stepContext(job, opened->memory)));
    return [this, averages, recipe, record, then, opened] {
      if (recording() == nullptr || recording()->placed.samples != opened->placed.samples) return;
      averages_ = averages;
      averagedBy_ = recipe;
      averagesRecord_ = record;
      emit averagesChanged();
      requestTrialCharts();
      then({.recipe = recipe, .loaded = datasetOf(recipe, {averages, &averages->recording})});
    };
  };
  runTask(which, task);
}

void ReviewModel::average(AnalysisSettings settings) {
  if (mustWaitForComponents()) return;
  lane(kAveraging).cancel();
  settings.preparation.baseline = recipe_.epochs.baseline;
  settings.preparation.subtractBaseline = recipe_.epochs.subtractBaseline;
  runAveraging(kTasks, [this, settings](const RecordingSource& source) {
    // The next condition must not take the place of one that was asked for.
    for (const std::string& name : {settings.condition, settings.contrast.minus}) {
      if (!name.empty() && std::ranges::count(averages_->recording.conditions, name, &Evoked::name) == 0)
        return emit failed(qs(concat("No trials are left of \"", name,
                                     "\". Raise the limits, mark channels bad or shorten the epoch.")));
    }
    emit imageRequested(source, settings);
  });
}

void ReviewModel::renewAverages() {
  if (!shownTrials_ || picture() == nullptr || result_->view != request_ || recording()->holdsAverages())
    return;
  if (averagingRecipe() == averagedBy_) {
    // A change that was taken back at once may still be on its way.
    dropsPending_ = false;
    return lane(kAveraging).cancel();
  }
  runAveraging(kAveraging, [this](const RecordingSource& source) {
    if (std::exchange(dropsPending_, false)) emit trialsDropped(source);
  });
}

void ReviewModel::dropTrial(double id) {
  AveragingRecipe recipe = recipe_;
  dropsPending_ = recipe.epochs.dropped.insert(id).second || dropsPending_;
  setRecipe(std::move(recipe));
}

void ReviewModel::keepAllTrials() {
  AveragingRecipe recipe = recipe_;
  dropsPending_ = !std::exchange(recipe.epochs.dropped, {}).empty() || dropsPending_;
  setRecipe(std::move(recipe));
}

void ReviewModel::wantTrialCharts(bool wanted, const std::string& condition, const std::string& channel) {
  shownTrials_ = wanted ? std::optional(std::pair(condition, channel)) : std::nullopt;
  renewAverages();
  if (!lane(kAveraging).busy()) requestTrialCharts();
}

void ReviewModel::requestTrialCharts() {
  if (!shownTrials_ || !averages_) return;
  run(kTrials, [this, averages = averages_, shown = *shownTrials_](const Job& job) {
    return [this, charts = std::make_shared<const TrialCharts>(
                      computeTrialCharts(averages, shown.first, shown.second, job))] {
      trialCharts_ = charts;
      // A sensor that was chosen for the user stays while trials are dropped.
      if (shownTrials_ && shownTrials_->second.empty())
        shownTrials_->second = charts->averages->recording.channels[charts->channel].name;
      emit trialChartsChanged();
    };
  });
}

void ReviewModel::wantComponentCharts(bool wanted, const std::string& event) {
  componentEvent_ = wanted ? std::optional(event) : std::nullopt;
  requestComponentCharts();
}

void ReviewModel::requestComponentCharts() {
  if (!componentEvent_) return;
  if (picture() == nullptr || !result_->cleaned || !result_->cleaned->findings.components) {
    lane(kComponents).cancel();
    componentCharts_.reset();
    return emit componentChartsChanged();
  }
  run(kComponents, [this, picture = result_, events = events_.events(true), event = *componentEvent_,
                    last = componentCharts_](const Job& job) {
    return [this, charts = std::make_shared<const ComponentCharts>(
                      computeComponentCharts(*picture, events, event, last.get(), job))] {
      componentCharts_ = charts;
      emit componentChartsChanged();
    };
  });
}

}  // namespace sourcescope::ui
