#include "core/base/schema.h"
#include "core/preprocess/artifacts/component_step.h"
#include "core/preprocess/segments.h"
#include "core/preprocess/triggers.h"
#include "core/study/reading.h"
#include "core/study/scanner_cleaning.h"
#include "core/study/session/option_texts.h"
#include "ui/review/review_request.h"

namespace sourcescope::ui {
// How Review's workers clean a recording.

namespace {

// A cleaning carries the header that it was made with.
bool hasSameSensors(const Recording& one, const Recording& other) {
  return std::ranges::equal(one.channels, other.channels,
                            [](const Channel& a, const Channel& b) {
                              return a.type == b.type && a.position == b.position &&
                                     a.reference == b.reference;
                            }) &&
         std::ranges::equal(one.projectors, other.projectors, {}, &Projector::name, &Projector::name);
}

// A bad channel or a bad span changes the components' order, so those that were chosen are found by their
// maps.
Steps withComponentsFoundAgain(const ReviewCleaning& cleaning, const Stream& before, StepContext context,
                               Warnings& warnings) {
  ComponentSettings settings = componentSettingsOf(cleaning.steps);
  if (!cleaning.chosenIn || (settings.removed.empty() && settings.kept.empty())) return cleaning.steps;
  StepFindings findings;
  context.findings = &findings;
  preprocessed(before,
               withComponentSettings(withStep({}, "projectors", optionsOfStep(cleaning.steps, "projectors")),
                                     {settings.count.value_or(0), settings.seed}),
               context);
  if (findings.components == cleaning.chosenIn) return cleaning.steps;
  const size_t chosen = settings.removed.size();
  for (std::set<int>* numbers : {&settings.removed, &settings.kept})
    *numbers = matchComponents(*cleaning.chosenIn, *numbers, *findings.components);
  settings.count = settings.count.value_or(0);
  if (settings.removed.size() < chosen)
    warnings.push_back(concat("The components have changed, and ", chosen - settings.removed.size(),
                              " of those that you removed can no longer be found. Look at them again."));
  return withComponentSettings(cleaning.steps, settings);
}

}  // namespace

Stream withoutScanner(const ReviewView& view, Stream placed, const Job& job) {
  const ScannerStep* step = view.cleaning.scanner.get();
  if (step == nullptr) return placed;
  std::string key = "scanner " + exactList(step->settings.beats.given.value_or(std::vector<double>()));
  for (const auto& option : optionsOf(step->settings)) key += concat(" ", option.first, "=", option.second);
  const auto cleaning =
      step->applied && step->bad == view.bad &&
              hasSameSensors(step->applied->prepared->input.header, placed.header)
          ? step->applied
          : stepContext(job, view.recording->memory).remembered<scanner::Cleaning>(placed, key, [&] {
              return scanner::cleanRecording(placed, step->settings, job);
            });
  // With the user's events as they are now, and the cleaning's own.
  Stream after = cleaning->after;
  const double rate = placed.header.samplingRate;
  const std::vector<Event> added =
      eventsNotAmong(after.header.events, cleaning->prepared->input.header.events, rate);
  after.header.events = std::move(placed.header.events);
  mergeEvents(after.header.events, added, rate);
  return after;
}

CleanedRecording cleanForReview(const ReviewView& view, const Job& job) {
  const OpenRecording& recording = *view.recording;
  Stream placed = recording.placed;
  for (size_t i = 0; i < view.bad.size(); ++i) placed.header.channels[i].bad = view.bad[i];
  if (placed.header.continuous && view.events) placed.header.events = *view.events;
  CleanedRecording cleaned;
  cleaned.before = withoutScanner(view, std::move(placed), job);
  StepContext context = stepContext(job, recording.memory);
  cleaned.cleaning = view.cleaning;
  cleaned.cleaning.steps = withComponentsFoundAgain(view.cleaning, cleaned.before, context, cleaned.warnings);
  context.findings = &cleaned.findings;
  cleaned.shown = endToEnd(preprocessed(cleaned.before, cleaned.cleaning.steps, context));
  cleaned.cleaning.chosenIn = cleaned.findings.components;
  const Recording& header = cleaned.shown.header;
  cleaned.notes = header.notes;
  std::ranges::copy_if(header.warnings, std::back_inserter(cleaned.warnings),
                       [&](const std::string& warning) {
                         return std::ranges::count(recording.placed.header.warnings, warning) == 0;
                       });
  if (const TimeAxis axis = recording.axis(); header.samplingRate != axis.rate)
    cleaned.shown = scanner::resampledTo(cleaned.shown, axis.rate, axis.samples);
  return cleaned;
}

}  // namespace sourcescope::ui
