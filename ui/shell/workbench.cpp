#include "ui/shell/workbench.h"

#include "core/io/identity.h"
#include "core/study/options.h"
#include "ui/common/format.h"

namespace sourcescope::ui {

namespace {

Change paneChange(const Pane& one, const Pane& other) {
  if (one.method.id != other.method.id) return {"the method"};
  if (one.condition != other.condition) return {"a pane's condition"};
  if (one.show != other.show) return {"what is shown"};
  for (const Setting& parameter : findMethod(one.method.id).parameters) {
    const auto valueIn = [&](const Pane& pane) {
      return pane.method.values.contains(parameter.id) ? pane.method.values.at(parameter.id)
                                                       : parameter.initial;
    };
    if (valueIn(one) != valueIn(other)) return {"“" + qs(parameter.title) + "”", true};
  }
  return {};
}

Change settingsChange(const AnalysisSettings& one, const AnalysisSettings& other) {
  if (one == other) return {};
  for (const Option<AnalysisSettings>& option : imageOptions()) {
    if (!option.texts || option.texts(one) == option.texts(other)) continue;
    // Numbers and spans of time are changed by dragging and stepping, which make one step to undo.
    const Setting& setting = option.about;
    return {"“" + qs(setting.title) + "”", setting.isNumber() || setting.unit == "s" || setting.unit == "Hz"};
  }
  return {"the settings"};
}

// Once a source has a result, the worker has finished loading it.
const Recording* imagedRecording(const AnalysisModel& imaging) {
  const auto& result = imaging.result();
  return result && result->request.source ? result->request.source->loaded.recording.get() : nullptr;
}

Change studyChange(const GroupStudy& one, const GroupStudy& other) {
  if (one.subjects != other.subjects || one.derivatives != other.derivatives) return {"the study's subjects"};
  for (const Option<GroupSettings>& option : groupOptions()) {
    if (option.texts && option.texts(one.settings) != option.texts(other.settings))
      return {"the study's “" + qs(option.about.title) + "”",
              option.about.isNumber() || option.about.unit == "s" || option.about.id == "reg"};
  }
  return {"the study's settings"};
}

Change requestChange(const ImagingRequest& one, const ImagingRequest& other) {
  if (one.source != other.source) return {"the imaged data"};
  if (one.simulation != other.simulation || one.lendSensors != other.lendSensors)
    return {"the simulation", one.simulation && other.simulation};
  for (size_t i = 0; i < std::min(one.panes.size(), other.panes.size()); ++i) {
    if (Change change = paneChange(one.panes[i], other.panes[i]); !change.title.isEmpty()) return change;
  }
  if (one.direction != other.direction) return {"the kernel's dipole"};
  return settingsChange(one.settings, other.settings);
}

}  // namespace

Change changeBetween(const Snapshot& one, const Snapshot& other) {
  if (one.review.recording != other.review.recording) return {"the layout or a channel's type"};
  if (one.review.bad != other.review.bad) return {"a bad channel"};
  if (Annotations{one.events} != Annotations{other.events}) return {"an annotation"};
  if (one.suggestions != other.suggestions && one.suggestions && other.suggestions) {
    if (one.suggestions->spikes != other.suggestions->spikes ||
        one.suggestions->seconds != other.suggestions->seconds)
      return {"the suggested spikes"};
    if (one.suggestions->sensitivity != other.suggestions->sensitivity) return {"the sensitivity", true};
  }
  if (one.study != other.study) return studyChange(one.study, other.study);
  if (one.findings != other.findings) return {"the findings"};
  if (one.report != other.report) return {"the report's text", true};
  if (one.review.montage != other.review.montage || one.review.definition != other.review.definition)
    return {"the montage"};
  if (one.review.filter != other.review.filter) return {"the filter", true};
  if (one.review.cleaning.scanner != other.review.cleaning.scanner) return {"the scanner's cleaning"};
  if (one.review.cleaning.steps != other.review.cleaning.steps) return {"the removal of artifacts"};
  if (one.averaging.epochs.dropped != other.averaging.epochs.dropped) return {"a dropped trial"};
  if (one.averaging != other.averaging) return {"the averaging", true};
  if (one.cleaning.settings.beats != other.cleaning.settings.beats) return {"the heartbeats"};
  if (one.cleaning != other.cleaning)
    return {"the cleaning", one.cleaning.settings.method == other.cleaning.settings.method};
  return requestChange(one.request, other.request);
}

bool Workbench::isSettling() const {
  return imaging.runner().busy() || review.isSettling() || cleaning.isSettling();
}

Snapshot Workbench::snapshot() const {
  return {imaging.request(),
          review.view(),
          review.events().events(false),
          cleaning.request().setup(),
          review.recipe(),
          review.suggestions(),
          findings.kept(),
          findings.text(),
          group.study()};
}

void Workbench::restore(const Snapshot& snapshot) const {
  review.restore(snapshot.review, snapshot.events);
  review.restoreSuggestions(snapshot.suggestions);
  findings.restore(snapshot.findings, snapshot.report);
  group.change([&](GroupStudy& study) { study = snapshot.study; });
  if (review.recording() != nullptr && snapshot.review.recording && review.recipe() != snapshot.averaging) {
    review.setRecipe(snapshot.averaging);
    emit review.recipeReplaced();
  }
  if (cleaning.request().setup() != snapshot.cleaning) {
    cleaning.change([&](CleanRequest& request) {
      request.simulation = snapshot.cleaning.scan;
      request.settings = snapshot.cleaning.settings;
      request.truthFile = snapshot.cleaning.truthFile;
    });
  }
  emit review.restored();
  ImagingRequest request = snapshot.request;
  request.visiblePanes = imaging.request().visiblePanes;
  if (request.source == imaging.request().source) request.cursor = imaging.request().cursor;
  imaging.restore(std::move(request));
}

Session Workbench::session() const {
  Session session;
  if (const ImagingRequest& request = imaging.request(); request.source || request.simulation)
    session.imaging = imagingOf(request);
  if (review.recording() != nullptr) session.review = review.settings();
  if (cleaning.request().hasData()) session.cleaning = cleaning.request().setup();
  session.findings = findings.kept();
  session.report = findings.text();
  if (!group.study().subjects.empty()) session.study = group.study();
  return session;
}

const Recording* Workbench::subject() const {
  return review.recording() != nullptr ? &review.recording()->header() : imagedRecording(imaging);
}

std::vector<FileIdentity> Workbench::identities() const {
  return subject() != nullptr ? subject()->identities : std::vector<FileIdentity>{};
}

bool Workbench::imagesReviewedFile() const {
  const Recording* imaged = imagedRecording(imaging);
  if (imaged == nullptr || review.recording() == nullptr) return false;
  const Recording& reviewed = review.recording()->header();
  return imaging.result()->request.source->recipe.source.file == reviewed.name &&
         fingerprintsOf(imaged->identities) == fingerprintsOf(reviewed.identities);
}

std::vector<std::string> Workbench::files() const {
  std::vector<std::string> files = pathsOf(session());
  if (group.result()) std::ranges::copy(group.result()->result.inputs(), std::back_inserter(files));
  if (imaging.result()) std::ranges::copy(imaging.result()->inputFiles(), std::back_inserter(files));
  if (review.recording() != nullptr)
    std::ranges::copy(review.recording()->header().files, std::back_inserter(files));
  return files;
}

}  // namespace sourcescope::ui
