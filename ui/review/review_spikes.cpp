#include "core/base/text.h"
#include "core/study/spike_sources.h"
#include "ui/common/format.h"
#include "ui/review/review_model.h"

namespace sourcescope::ui {

// What ReviewModel does with spikes and seizures.

void ReviewModel::changeSpikes(const std::function<void(SpikeMarks&)>& edit) {
  if (recording() == nullptr) return;
  SpikeMarks marks = spikeMarks();
  edit(marks);
  const bool suggested = marks.suggestions != *suggestions_;
  if (suggested) suggestions_ = std::make_shared<const Suggestions>(std::move(marks.suggestions));
  if (Annotations{marks.events} != Annotations{events_.events(false)}) events_.replace(marks.events);
  if (suggested) emit suggestionsChanged();
}

void ReviewModel::restoreSuggestions(const std::shared_ptr<const Suggestions>& suggestions) {
  if (suggestions && std::exchange(suggestions_, suggestions) != suggestions) emit suggestionsChanged();
}

void ReviewModel::addMark(const std::string& label) {
  if (picture() == nullptr) return;
  const Interval mark = request_.marked();
  const Event event{mark.from, mark.to - mark.from, label};
  if (!display_.snaps || event.duration > 0 || !clusterOfLabel(label)) {
    events_.add(event);
    return;
  }
  waitingMarks_.push_back(event);
  if (waitingMarks_.size() == 1) snapWaitingMarks();
}

// One after another, since a new job would replace the last.
void ReviewModel::snapWaitingMarks() {
  if (waitingMarks_.empty() || picture() == nullptr) return;
  const auto task = [this, stream = picture()->potentials, waiting = waitingMarks_.front()](const Job&) {
    return [this, label = waiting.label, peak = peakNear(*stream, waiting.onset)] {
      waitingMarks_.erase(waitingMarks_.begin());
      changeSpikes([&](SpikeMarks& marks) {
        // A spike that is marked again only changes its type.
        std::erase_if(marks.events, [&](const Event& event) {
          return clusterOfLabel(event.label) && std::abs(event.onset - peak) < 0.02;
        });
        marks.events.push_back({peak, 0, label});
      });
      if (std::abs(request_.cursor - peak) < 0.1 && request_.reach == request_.cursor) goTo(peak, peak);
      snapWaitingMarks();
    };
  };
  run(kMarks, task, [this](const std::exception_ptr& error) {
    waitingMarks_.clear();
    emit failed("The spike is not marked. " + describeFailure(error));
  });
}

void ReviewModel::imageSeizure() {
  if (picture() == nullptr || lane(kTasks).busy() || mustWaitForComponents()) return;
  runTask(kTasks, [this, before = beforeSteps(), page = dataRecipe(DataPart::Excerpt),
                   span = request_.marked(), memory = recording()->memory](const Job& job) {
    const Stream stream = before(job);
    const StepContext context = stepContext(job, memory);
    AnalysisSettings settings;
    settings.method.id = kSeizureMethod;
    const auto plan = planSeizure(settings, preprocessed(stream, page.steps, context), span, job);
    RecordingSource source{page};
    source.recipe.about = ExcerptTimes::of(settings);
    source.loaded = takePart(stream, source.recipe, context);
    source.loaded.notes.insert(source.loaded.notes.begin(), plan.first.begin(), plan.first.end());
    source.loaded.notes.insert(source.loaded.notes.begin(), plan.second.begin(), plan.second.end());
    return [this, source, settings, span, told = join(plan.first, ". ")] {
      emit findingRequested(source, settings, concat("Seizure at ", std::lround(span.from), " s"),
                            std::nullopt);
      emit reported(qs(told));
    };
  });
}

void ReviewModel::requestTrends() {
  const std::pair wanted(request_.recording, request_.bad);
  // One that failed or was cancelled is tried again when the trends are switched on anew.
  if (!display_.trends && spectrograms_.empty()) trendsOf_ = {};
  if (!display_.trends || picture() == nullptr || std::exchange(trendsOf_, wanted) == wanted) return;
  run(kTrends, [this, stream = annotated(recording()->shown)](const Job& job) {
    constexpr Index kColumns = 1000;
    return [this, spectrograms = spectrogramsOf(stream, kColumns, job)] {
      spectrograms_ = spectrograms;
      emit spectrogramsChanged();
    };
  });
}

}  // namespace sourcescope::ui
