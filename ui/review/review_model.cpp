#include "ui/review/review_model.h"

#include "core/data/annotations.h"
#include "core/io/annotations_file.h"
#include "core/io/open.h"
#include "core/preprocess/artifacts/component_step.h"
#include "ui/review/annotation_store.h"

namespace sourcescope::ui {

ReviewModel::ReviewModel()
    : RequestModel({kOpening, kOverview, kSpectra, kTasks, kComponents, kAveraging, kTrials, kTrends, kMarks,
                    kSaving}) {
  connect(this, &Model::requestChanged, this, &ReviewModel::viewChanged);
  connect(&events_, &EventList::edited, this, &ReviewModel::markEdited);
  connect(
      &events_, &EventList::changed, this,
      [this] {
        if (!request_.cleaning.isEmpty()) change([](ReviewView&) {});
        renewAverages();
      },
      Qt::QueuedConnection);
  connect(&events_, &EventList::refused, this, [this](const QString& message) { emit failed(message); });
}

std::optional<double> ReviewModel::clock() const {
  return recording() != nullptr && display_.clock ? recording()->header().startClock : std::nullopt;
}

void ReviewModel::runTask(const Lane& which, JobRunner::Task task) {
  emit changeRequested();
  if (which.name == kTasks.name) exporting_ = false;
  run(which, std::move(task));
}

void ReviewModel::open(const std::string& path) {
  runTask(kOpening, [this, path, edits = edits_](const Job& job) {
    const Stream stream = openUnplaced(path, job);
    auto recording = makeOpenRecording(stream, {});
    Recording header = recording->headerToAnnotate();
    std::string saved = annotationsPath(header.name).string();
    try {
      if (std::error_code unreadable; std::filesystem::exists(saved, unreadable)) {
        requireOwnAnnotations(saved, header);
        const Annotations annotations = openAnnotations(saved, header);
        if (annotations.channels != ChannelOverrides{})
          recording = makeOpenRecording(stream, {.channels = annotations.channels});
        applyAnnotations(header, annotations);
      }
    } catch (const InputError& error) {
      // The recording opens all the same, and saving must not replace what could not be read.
      header.warnings.emplace_back(error.what());
      saved.clear();
    }
    return [this, recording, header, saved, edits, clinical = clinicalDefaultsOf(*recording, job)] {
      if (unsaved() && edits_ != edits) {
        emit failed(
            "Annotations were changed while the other recording opened. Save them, and open it again.");
        return;
      }
      annotationsFile_ = saved;
      begin(recording, header, clinical);
      submit(computation());
      if (clinical)
        emit reported("A clinical EEG opens in a bipolar montage and filtered. R shows the raw signal.");
      if (recording->isImagedAtOnce()) {
        imageAverages(false);
      } else if (recording->holdsAverages()) {
        emit failed(qs(recording->header().name +
                       ": It has no sensor positions, so it cannot be imaged yet. Choose a layout."));
      }
      if (!header.warnings.empty()) emit failed(qs(join(header.warnings, " ")));
    };
  });
}

void ReviewModel::clear() {
  dropResult();
  lane(kSpectra).cancel();
  lane(kOverview).cancel();
  for (const Lane& own : {kComponents, kAveraging, kTrials, kTrends, kMarks}) lane(own).cancel();
  suggestions_ = std::make_shared<const Suggestions>();
  waitingMarks_.clear();
  spectrograms_.clear();
  trendsOf_ = {};
  spectra_.reset();
  averages_.reset();
  averagedBy_ = {};
  componentCharts_.reset();
  trialCharts_.reset();
  dropsPending_ = false;
  overview_ = {};
  surveying_ = false;
  recipe_ = {};
  display_.sensitivities.clear();
  display_.firstTrace = 0;
  savedEdits_ = ++edits_;
}

void ReviewModel::announceAll() {
  emit requestChanged();
  emit pictureChanged();
  emit overviewChanged();
  emit spectraChanged();
  emit averagesChanged();
  emit componentChartsChanged();
  emit trialChartsChanged();
  emit suggestionsChanged();
  emit spectrogramsChanged();
  emit unsavedChanged();
}

void ReviewModel::begin(const std::shared_ptr<const OpenRecording>& recording, const Recording& annotated,
                        const std::optional<FilterSettings>& clinical) {
  clear();
  request_ = firstViewOf(recording, request_, clinical);
  for (const Channel& channel : annotated.channels) request_.bad.push_back(channel.bad);
  if (recording->duration() > 0) request_.seconds = std::min(request_.seconds, recording->duration());
  events_.reset(annotated.events, recording->duration());
  events_.setClock(clock());
  saved_ = annotations();
  emit recordingChanged();
  announceAll();
  emit opened();
}

void ReviewModel::close() {
  if (recording() == nullptr) return;
  cancel();
  clear();
  request_ = {.columns = request_.columns};
  events_.reset({}, 0);
  announceAll();
  emit closed();
}

void ReviewModel::useRecording(const std::shared_ptr<const OpenRecording>& recording,
                               const std::function<void(ReviewView&)>& edit) {
  const auto old = request_.recording;
  // The channels may have other names now.
  if (recording != old) recipe_.steps = withStep(recipe_.steps, "reference", {});
  change([&](ReviewView& view) {
    view.recording = recording;
    if (recording->layout.projectorFile != old->layout.projectorFile)
      view.cleaning.steps = withProjectorsOn(view.cleaning.steps);
    edit(view);
    if (!montageFits(view, *recording)) view.montage = MontageKind::Referential;
  });
  const bool retyped = recording->layout.channels != old->layout.channels;
  if (retyped) markEdited();
  // With the types, a trigger channel may have come or gone.
  if (retyped || recording->layout.triggers != old->layout.triggers) {
    events_.dropTriggers();
    overview_ = {};
    surveying_ = false;
  }
  if (recording != old) emit recordingChanged();
}

void ReviewModel::setLayout(const LayoutSettings& layout) {
  const auto task = [this, old = request_.recording, layout](const Job&) {
    return [this, old, recording = makeOpenRecording(old->unplaced, layout)] {
      if (request_.recording->unplaced.samples == old->unplaced.samples)
        useRecording(recording, [](ReviewView&) {});
    };
  };
  const LayoutSettings& now = recording()->layout;
  const bool ofPositions = layout.channels == now.channels && layout.triggers == now.triggers &&
                           layout.projectorFile == now.projectorFile;
  run(kOpening, task, [this, ofPositions](const std::exception_ptr& error) {
    emit(ofPositions ? layoutFailed(describeFailure(error)) : failed(describeFailure(error)));
  });
}

void ReviewModel::overrideChannels(const std::function<void(ChannelOverrides&)>& edit) {
  LayoutSettings layout = recording()->layout;
  edit(layout.channels);
  setLayout(layout);
}

void ReviewModel::propose(ReviewView view) {
  if (!view.recording || view.recording->axis().samples == 0) {
    request_.columns = view.columns;
    return;
  }
  constexpr double kFewestSamples = 4;
  const TimeAxis axis = view.recording->axis();
  const double duration = view.recording->duration();
  view.seconds = std::min(std::max(view.seconds, kFewestSamples / axis.rate), duration);
  view.start = axis.time(axis.nearest(std::min(view.start, duration - view.seconds)));
  const bool onPage = view.marked().to >= view.start && view.marked().from <= view.start + view.seconds;
  if (!onPage) view.cursor = view.reach = view.start + view.seconds / 2;
  for (double* time : {&view.cursor, &view.reach}) *time = axis.time(axis.nearest(*time));
  const auto badSpansOf = [](std::vector<Event> events) {
    std::erase_if(events, [](const Event& event) { return !marksBadStretch(event); });
    return Annotations{std::move(events)};
  };
  if (view.cleaning.isEmpty()) {
    view.events.reset();
  } else if (std::vector<Event> now = events_.events(true);
             !view.events || badSpansOf(*view.events) != badSpansOf(now)) {
    view.events = std::make_shared<const std::vector<Event>>(std::move(now));
  }
  // A change that could not be seen would be a puzzle.
  if (view.montage != request_.montage || view.filter != request_.filter) view.raw = false;
  if (view == request_) {
    // A control may show what was asked for, and not what the limits made of it.
    emit requestChanged();
    return;
  }
  // A banner that appears resizes the traces, which must not dismiss it.
  if (view.columns == request_.columns) emit changeRequested();
  if (view.montage != request_.montage || view.definition != request_.definition || view.raw != request_.raw)
    view.trace = 0;
  adopt(std::move(view));
}

ReviewModel::Computation ReviewModel::computation() const {
  return [engine = engine_, view = request_](const Job& job) { return engine->compute(view, job); };
}

void ReviewModel::accepted(ReviewPicture& fresh, const ReviewPicture* previous) {
  if (fresh.cleaned) {
    // While other data are being taken apart, their components will be numbered from the earlier choice.
    const auto inputsOf = [](const ReviewView& view) {
      return std::tie(view.recording, view.bad, view.cleaning, view.events);
    };
    if (inputsOf(request_) == inputsOf(fresh.view)) request_.cleaning = fresh.cleaned->cleaning;
    fresh.view.cleaning = fresh.cleaned->cleaning;
  }
  if (fresh.page) {
    if (previous && previous->montage && previous->view.montage != fresh.view.montage)
      display_.firstTrace = 0;
    if (previous && (previous->view.filter != fresh.view.filter || previous->view.raw != fresh.view.raw))
      std::erase_if(display_.sensitivities,
                    [&](const auto& entry) { return fitted_[entry.first] == entry.second; });
    addMissingSensitivities();
    if (!surveying_) survey();
  }
  emit pictureChanged();
  requestSpectra();
  requestTrends();
  requestComponentCharts();
  renewAverages();
}

void ReviewModel::addMissingSensitivities() {
  constexpr double kPageMillimetres = 150;
  const auto lines = std::min<double>(display_.mostTraces, result_->page->values.rows());
  const Sensitivities before = display_.sensitivities;
  addSensitivities(display_.sensitivities, *result_, kPageMillimetres / std::max(lines, 8.0));
  for (const auto& [kind, value] : display_.sensitivities) {
    if (!before.contains(kind)) fitted_[kind] = value;
  }
}

void ReviewModel::fitSensitivities() {
  if (picture() == nullptr) return;
  display_.sensitivities.clear();
  addMissingSensitivities();
  emit pictureChanged();
}

// Bad channels and the layout are the user's work, not a way of looking, so they stay.
void ReviewModel::rollBack() {
  if (!result_) return;
  ReviewView last = result_->view;
  const bool kept = last.bad != request_.bad || last.recording != request_.recording;
  if (kept && request_.montage != MontageKind::Referential) {
    request_.montage = MontageKind::Referential;
    submit(computation());
  } else if (kept && !request_.cleaning.isEmpty()) {
    // The last step goes first, so that as much as possible of the user's work stays.
    ReviewCleaning& cleaning = request_.cleaning;
    const std::string step = cleaning.steps.empty() ? "scanner" : cleaning.steps.back().id;
    if (cleaning.steps.empty()) {
      cleaning = {};
    } else {
      cleaning.steps.pop_back();
    }
    submit(computation());
    emit reported(
        qs("The cleaning step \"" + step + "\" was taken off, because it could not follow that change."));
  } else {
    last.bad = request_.bad;
    last.recording = request_.recording;
    request_ = std::move(last);
  }
  emit requestChanged();
}

void ReviewModel::changeDisplay(const std::function<void(ReviewDisplay&)>& edit) {
  edit(display_);
  requestTrends();
  events_.setClock(clock());
  emit pictureChanged();
}

void ReviewModel::goTo(double from, double to) {
  change([&](ReviewView& view) {
    view.cursor = from;
    view.reach = to;
    if (from >= view.start && std::min(to, from + view.seconds / 2) <= view.start + view.seconds) return;
    view.start = from - std::max(0.1 * view.seconds, (view.seconds - (to - from)) / 2);
  });
}

void ReviewModel::zoom(double seconds, double about) {
  change([&](ReviewView& view) {
    view.start = about - (about - view.start) * seconds / view.seconds;
    view.seconds = seconds;
  });
}

void ReviewModel::toggleBad(Index channel) {
  change([&](ReviewView& view) { view.bad.at(channel).flip(); });
  markEdited();
}

void ReviewModel::changeCleaning(const std::function<void(Steps&)>& edit) {
  change([&](ReviewView& view) {
    edit(view.cleaning.steps);
    view.showsCleaned = true;
  });
}

void ReviewModel::setScanner(std::shared_ptr<const ScannerStep> step) {
  change([&](ReviewView& view) {
    view.cleaning.scanner = std::move(step);
    view.showsCleaned = true;
  });
}

void ReviewModel::markEdited() {
  ++edits_;
  emit unsavedChanged();
}

void ReviewModel::wantSpectra(bool wanted) {
  spectraWanted_ = wanted;
  requestSpectra();
}

void ReviewModel::requestSpectra() {
  if (!spectraWanted_ || picture() == nullptr) return;
  run(kSpectra, [this, picture = result_](const Job& job) {
    return [this, spectra = std::make_shared<const TraceSpectra>(computeSpectra(*picture, job))] {
      spectra_ = spectra;
      emit spectraChanged();
    };
  });
}

void ReviewModel::survey() {
  if (picture() == nullptr || overview_.activity.size() > 0 || (lane(kOverview).busy() && surveying_)) return;
  surveying_ = true;
  run(kOverview, [this, stream = annotated(recording()->shown),
                  continuous = recording()->placed.header.continuous](const Job& job) {
    constexpr Index kColumns = 1000;
    Overview overview = makeOverview(stream, kColumns, job);
    if (!continuous) overview.triggers.clear();
    return [this, overview, rate = stream.header.samplingRate] {
      overview_ = overview;
      events_.merge(overview.triggers, true, rate);
      emit overviewChanged();
    };
  });
}

}  // namespace sourcescope::ui
