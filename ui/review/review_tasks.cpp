// What ReviewModel makes of a recording: saved annotations, sources, averages and exports.
#include "core/io/annotations_file.h"
#include "core/io/inputs.h"
#include "core/io/open.h"
#include "core/preprocess/artifacts/component_step.h"
#include "core/preprocess/segments.h"
#include "core/study/excerpt.h"
#include "core/study/session/option_texts.h"
#include "ui/common/privacy.h"
#include "ui/review/annotation_store.h"
#include "ui/review/review_model.h"

namespace sourcescope::ui {

Stream ReviewModel::annotated(const Stream& stream) const {
  Stream result = stream;
  for (size_t i = 0; i < request_.bad.size(); ++i) result.header.channels[i].bad = request_.bad[i];
  if (result.header.continuous) result.header.events = events_.events(true);
  return result;
}

Steps ReviewModel::preprocessing() const {
  Steps steps = withFilter(recipe_.steps, request_.filter);
  for (const StepChoice& step : request_.cleaning.steps) steps = withStep(steps, step.id, step.options);
  return steps;
}

void ReviewModel::saveAnnotations(std::string path, const std::function<void()>& then) {
  if (recording() == nullptr) return;
  // What the last save writes is the base of this one's merge.
  if (isSaving()) {
    connect(
        &lane(kSaving), &JobRunner::busyChanged, this, [this, path, then] { saveAnnotations(path, then); },
        Qt::SingleShotConnection);
    return;
  }
  if (path.empty()) path = annotationsFile_;
  if (path.empty()) {
    emit savingFailed(
        "The annotations beside the recording are not those that were opened, so they are not replaced.");
    return;
  }
  const auto base = path == annotationsFile_ ? std::optional(saved_) : std::nullopt;
  const auto task = [this, path, then, base, annotations = annotations(), edits = edits_,
                     recording = request_.recording](const Job&) {
    return [this, then, annotations, edits, recording,
            stored = storeAnnotations(path, annotations, base, recording)] {
      if (request_.recording && request_.recording->unplaced.samples == recording->unplaced.samples) {
        annotationsFile_ = stored.path;
        savedEdits_ = edits;
        saved_ = annotations;
        // After further edits the others' changes stay in the table alone, and the next save merges them
        // again.
        if (stored.merged && edits == edits_ && request_.recording == recording) adoptStored(stored);
      }
      emit unsavedChanged();
      emit reported("Saved " + qs(stored.path));
      if (stored.merged) {
        const std::string clash =
            concat(" Both changed ", listSome(stored.conflicts), ", and your choice stands.");
        emit failed(
            qs(concat("Saved. Another window or program had changed these annotations too, so its changes "
                      "were merged with yours.",
                      stored.conflicts.empty() ? "" : clash)));
      }
      if (then && stored.conflicts.empty()) then();
    };
  };
  run(kSaving, task, [this](const std::exception_ptr& error) { emit savingFailed(describeFailure(error)); });
}

void ReviewModel::adoptStored(const StoredAnnotations& stored) {
  ReviewView view = request_;
  view.recording = stored.merged;
  const std::vector<std::string> bad = stored.written.badChannels.value_or(std::vector<std::string>{});
  for (size_t i = 0; i < view.bad.size(); ++i)
    view.bad[i] = std::ranges::count(bad, recording()->unplaced.header.channels[i].name) > 0;
  restore(view, stored.written.events);
  saved_ = annotations();
  savedEdits_ = edits_;
  emit restored();
  emit merged();
}

void ReviewModel::importAnnotations(const std::string& path) {
  runTask(kOpening, [this, path, recording = request_.recording](const Job&) {
    Annotations found = openAnnotations(path, recording->header());
    const size_t outside = std::erase_if(found.events, [&](const Event& event) {
      return event.onset > recording->duration() || event.onset + event.duration < 0;
    });
    return [this, found, outside, recording] {
      if (request_.recording != recording) return;
      const int before = events_.rowCount();
      events_.merge(found.events, false, recording->axis().rate);
      for (const std::string& name : found.badChannels.value_or(std::vector<std::string>{})) {
        if (const auto row = recording->unplaced.header.findChannel(name); row && !request_.bad[*row])
          toggleBad(*row);
      }
      emit reported(qs(concat("Annotations added: ", events_.rowCount() - before)));
      if (outside > 0)
        emit failed(qs(concat("Annotations left out, as they lie outside the recording: ", outside, ".")));
    };
  });
}

Recipe ReviewModel::dataRecipe(DataPart take) const {
  Recipe recipe;
  recipe.source = source();
  recipe.steps = withFilter(request_.cleaning.steps, request_.filter);
  if (request_.cleaning.scanner) recipe.cleaning = request_.cleaning.scanner->settings;
  recipe.take = take;
  return recipe;
}

std::function<Stream(const Job&)> ReviewModel::beforeSteps() const {
  return [view = request_, placed = annotated(recording()->placed)](const Job& job) {
    return withoutScanner(view, placed, job);
  };
}

bool ReviewModel::mustWaitForComponents() {
  const ComponentSettings settings = componentSettingsOf(request_.cleaning.steps);
  const auto inputs = [](const ReviewView& view) {
    return std::tie(view.recording, view.bad, view.cleaning, view.events);
  };
  if ((settings.removed.empty() && settings.kept.empty()) || !result_ ||
      inputs(result_->view) == inputs(request_))
    return false;
  emit failed("The components are just being found again. Try once more when the traces have changed.");
  return true;
}

RecordingSource ReviewModel::renewed(Recipe earlier) const {
  const Recipe now = dataRecipe(earlier.take);
  Steps steps = cleaningSteps(earlier.steps, false);
  for (const StepChoice& step : request_.cleaning.steps) steps = withStep(steps, step.id, step.options);
  earlier.source = now.source;
  earlier.cleaning = now.cleaning;
  earlier.steps = steps;
  return {earlier, [earlier, before = beforeSteps(), memory = recording()->memory](const Job& job) {
            return takePart(before(job), earlier, stepContext(job, memory));
          }};
}

ExportRecord ReviewModel::exportRecord(const std::string& what, OptionTexts options) const {
  ExportRecord record{.what = what,
                      .options = std::move(options),
                      .session = Session{.review = settings()},
                      .inputs = recording()->header().files,
                      .patientDetails = keepsPatientDetails()};
  std::ranges::copy(pathsOf({.review = settings()}), std::back_inserter(record.inputs));
  return record;
}

void ReviewModel::imageAverages(bool marked) {
  AnalysisSettings settings;
  double start = 0;
  const Recording& header = recording()->placed.header;
  for (size_t i = 0; marked && i < header.conditions.size(); ++i) {
    const Evoked& condition = header.conditions[i];
    const double shift = condition.firstTime - start;
    start += static_cast<double>(condition.data.cols()) / header.samplingRate;
    if (request_.marked().from >= start - 0.5 / header.samplingRate) continue;
    settings.condition = concat(i + 1);
    if (request_.reach == request_.cursor) {
      settings.time = request_.cursor + shift;
    } else {
      settings.window = {request_.marked().from + shift, request_.marked().to + shift};
    }
    break;
  }
  emit imageRequested(renewed(dataRecipe(DataPart::Excerpt)), settings);
}

void ReviewModel::imageMarked() {
  if (picture() == nullptr || lane(kTasks).busy() || mustWaitForComponents()) return;
  if (recording()->holdsAverages()) {
    imageAverages(true);
    return;
  }
  Recipe recipe = dataRecipe(DataPart::Marked);
  recipe.span = request_.marked();
  runTask(kTasks, [this, before = beforeSteps(), recipe, memory = recording()->memory](const Job& job) {
    const auto whole =
        std::make_shared<const Stream>(joinedAfterSteps(before(job), recipe.steps, stepContext(job, memory)));
    Excerpt excerpt = loadMarked(*whole, recipe.span, job);
    Dataset data = datasetOf(recipe, std::make_shared<const Recording>(std::move(excerpt.recording)));
    data.whole = whole;
    return [this, recipe, data, settings = excerpt.settings] {
      emit imageRequested({.recipe = recipe, .loaded = data}, settings);
    };
  });
}

void ReviewModel::imagePower(const AnalysisSettings& settings, bool ofMarked) {
  if (mustWaitForComponents()) return;
  Recipe recipe = dataRecipe(ofMarked ? DataPart::Excerpt : DataPart::Whole);
  recipe.steps = preprocessing();
  if (ofMarked) recipe.about = ExcerptTimes::of(settings);
  emit imageRequested(renewed(recipe), settings);
}

void ReviewModel::reportSaved(const std::string& path, const Warnings& lost) {
  emit reported("Saved " + qs(path));
  if (!lost.empty()) emit failed(qs(concat("Saved ", path, ", but note: ", join(lost, " "))));
}

void ReviewModel::saveAverages(const std::string& path) {
  averagesRecord_.patientDetails = keepsPatientDetails();
  runTask(kTasks, [this, path, averages = averages_, record = averagesRecord_](const Job&) {
    requireNotAnInput(path, record.inputs);
    Recording recording = averages->recording;
    if (!record.patientDetails) recording.startClock.reset();
    saveRecording(path, recording);
    return [this, path, lost = saveExportRecord(path, record)] { reportSaved(path, lost); };
  });
  exporting_ = true;
}

void ReviewModel::exportRecording(const std::string& path, ExportPart part) {
  if (part == ExportPart::Preprocessed && mustWaitForComponents()) return;
  const Stream source = annotated(part == ExportPart::Marked ? recording()->shown : recording()->placed);
  const Steps steps = part == ExportPart::Preprocessed ? preprocessing() : Steps{};
  const Interval mark = request_.marked();
  const ExportRecord record = exportRecord(
      "recording", part == ExportPart::Marked ? OptionTexts{{"span", intervalText(mark)}} : optionsOf(steps));
  runTask(kTasks, [this, path, part, source, steps, mark, record, before = beforeSteps(),
                   memory = recording()->memory](const Job& job) {
    Stream stream = part == ExportPart::Preprocessed
                        ? preprocessed(before(job), steps, stepContext(job, memory))
                        : source;
    if (part == ExportPart::Marked) {
      const TimeAxis axis{0, stream.header.samplingRate, stream.samples->samples()};
      stream = streamOf(loadStretch(stream, axis.range(mark, "marked span"), job));
    }
    return [this, path, lost = exportStream(path, stream, record, job)] { reportSaved(path, lost); };
  });
  exporting_ = true;
}

}  // namespace sourcescope::ui
