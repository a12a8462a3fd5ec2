// How ReviewModel is saved in a session, and comes back from one or from an undo.
#include "core/io/annotations_file.h"
#include "core/io/open.h"
#include "core/preprocess/triggers.h"
#include "ui/review/annotation_store.h"
#include "ui/review/review_model.h"

namespace sourcescope::ui {

namespace {

ReviewCleaning cleaningOf(const Reviewing& settings) {
  ReviewCleaning cleaning;
  cleaning.steps = withStep(cleaningSteps(settings.steps), "bad", {});
  if (settings.cleaning)
    cleaning.scanner = std::make_shared<const ScannerStep>(ScannerStep{*settings.cleaning});
  return cleaning;
}

// The file beside the recording may hold later work than the session, which saving would replace.
void compareWithSavedAnnotations(ResumedReview& review) {
  Recording header = review.recording->headerToAnnotate();
  const std::string path = annotationsPath(header.name).string();
  review.saved = sortedAnnotationsOf(header);
  if (std::error_code unreadable; !std::filesystem::exists(path, unreadable)) {
    review.annotationsFile = path;
    return;
  }
  try {
    const Annotations beside = openAnnotations(path, header);
    applyAnnotations(header, beside);
    review.saved = sortedAnnotationsOf(header, beside.channels);
    if (review.saved == sortedAnnotationsOf(review.annotated, review.recording->layout.channels)) {
      review.annotationsFile = path;
    } else {
      review.warnings.push_back(concat("The session's annotations are shown. Those in ", path,
                                       " differ, and are left as they are."));
    }
  } catch (const InputError& error) {
    review.warnings.emplace_back(error.what());
  }
}

}  // namespace

ResumedReview prepareReview(const Reviewing& settings, bool withTriggers, const Job& job) {
  const RecordingFile& source = settings.source;
  ResumedReview review{settings, makeOpenRecording(openUnplaced(source.file, job), source.layout)};
  const Stream& placed = review.recording->placed;
  review.annotated = review.recording->headerToAnnotate();
  if (source.annotations) applyAnnotations(review.annotated, *source.annotations);
  review.warnings = review.annotated.warnings;
  compareWithSavedAnnotations(review);
  const auto labels = countEpochLabels(review.annotated.events);
  const bool known = std::ranges::all_of(settings.epochs.labels,
                                         [&](const std::string& label) { return labels.contains(label); });
  namingFile(source.file, [&] {
    // Without a first page no control could take back a filter, or a cleaning, that is refused.
    if (placed.samples->samples() > 0) filtered(review.recording->shown, filterOf(settings.steps));
    if (const ReviewCleaning cleaning = cleaningOf(settings); !cleaning.isEmpty()) {
      ReviewView view{.recording = review.recording, .cleaning = cleaning};
      for (const Channel& channel : review.annotated.channels) view.bad.push_back(channel.bad);
      view.events = std::make_shared<const std::vector<Event>>(review.annotated.events);
      cleanForReview(view, job);
    }
    if (placed.header.continuous && (withTriggers || !known))
      review.triggers = findTriggerEvents(placed, job, &review.warnings);
  });
  return review;
}

Annotations ReviewModel::annotations() const {
  std::vector<std::string> bad;
  for (size_t i = 0; i < request_.bad.size(); ++i) {
    if (request_.bad[i]) bad.push_back(recording()->unplaced.header.channels[i].name);
  }
  return {events_.events(false), bad, recording()->layout.channels};
}

RecordingFile ReviewModel::source() const {
  RecordingFile source{recording()->header().name, recording()->layout, annotations()};
  source.annotations->channels = {};
  if (source.annotations == sortedAnnotationsOf(recording()->headerToAnnotate())) source.annotations.reset();
  return source;
}

bool ReviewModel::badChannelsChangedSince(const RecordingFile& earlier) const {
  if (recording() == nullptr || earlier.file != recording()->header().name) return false;
  const Annotations then =
      earlier.annotations ? *earlier.annotations : sortedAnnotationsOf(recording()->headerToAnnotate());
  return then.badChannels && then.badChannels != annotations().badChannels;
}

bool ReviewModel::cleaningChangedSince(const Recipe& earlier) const {
  if (recording() == nullptr || earlier.source.file != recording()->header().name) return false;
  const Recipe now = dataRecipe(earlier.take);
  // Clean images what it has applied even after Review has taken that off.
  return (now.cleaning && earlier.cleaning != now.cleaning) ||
         withStep(cleaningSteps(earlier.steps), "bad", {}) != cleaningSteps(now.steps);
}

Reviewing ReviewModel::settings() const {
  return {source(),        request_.montage, request_.definition,
          preprocessing(), recipe_.epochs,   dataRecipe(DataPart::Whole).cleaning,
          *suggestions_};
}

void ReviewModel::resume(const ResumedReview& review) {
  const Reviewing& settings = review.settings;
  cancel();
  annotationsFile_ = review.annotationsFile;
  begin(review.recording, review.annotated);
  events_.merge(review.triggers, true, recording()->axis().rate);
  request_.montage = settings.montage;
  request_.definition = settings.definition;
  request_.filter = filterOf(settings.steps);
  if (!montageFits(request_, *recording())) request_.montage = MontageKind::Referential;
  request_.cleaning = cleaningOf(settings);
  if (!request_.cleaning.isEmpty())
    request_.events = std::make_shared<const std::vector<Event>>(events_.events(true));
  recipe_ = {cleaningSteps(withFilter(settings.steps, {}), false), settings.epochs};
  saved_ = review.saved;
  restoreSuggestions(std::make_shared<const Suggestions>(settings.suggestions));
  if (annotations() != saved_) markEdited();
  submit(computation());
  emit recordingChanged();
  emit requestChanged();
}

void ReviewModel::restore(const ReviewView& earlier, const std::vector<Event>& events) {
  if (!earlier.recording || !request_.recording) return;
  const Annotations before = annotations();
  useRecording(earlier.recording, [&](ReviewView& view) {
    view.bad = earlier.bad;
    view.montage = earlier.montage;
    view.definition = earlier.definition;
    view.filter = earlier.filter;
    view.cleaning = earlier.cleaning;
  });
  if (Annotations{events} != Annotations{before.events}) events_.replace(events);
  if (!request_.cleaning.isEmpty()) change([](ReviewView&) {});
  if (annotations() == before) return;
  ++edits_;
  if (annotations() == saved_) savedEdits_ = edits_;
  emit unsavedChanged();
}

}  // namespace sourcescope::ui
