#include "ui/shell/session_keeper.h"

#include <QFileInfo>
#include "core/io/identity.h"
#include "core/io/inputs.h"
#include "core/study/session/files_as_read.h"
#include "core/study/session/session_file.h"
#include "ui/common/format.h"
#include "ui/common/recent_files.h"
#include "ui/shell/saved_sessions.h"
#include "ui/shell/view_options.h"

namespace sourcescope::ui {

namespace {

// In an autosaved copy: the session that it is a later state of.
constexpr const char* kOriginOption = "session";
// Also there: the fingerprints of that session's file, and of the recording's files.
constexpr const char* kOriginPrintOption = "session-fingerprint";
constexpr const char* kRecordingPrintOption = "recording-fingerprint";

std::vector<std::string> windowOptionValues(const Session& session, std::string_view name) {
  std::vector<std::string> values;
  for (const auto& [key, value] : session.window) {
    if (key == name) values.push_back(value);
  }
  return values;
}

// Empty when there is no such file.
std::string sessionPrintOf(const QString& path) {
  const std::optional<Fingerprint> print = fingerprintOf(path.toStdString());
  return print ? print->text() : "";
}

bool isRecordingOfCopy(const Recording& recording, const Session& copy, const Job& job) {
  const std::vector<std::string> prints = windowOptionValues(copy, kRecordingPrintOption);
  // Earlier releases stored none.
  if (prints.empty()) return changedFiles(copy, {recording.name}, job).empty();
  return matchFingerprints(recording.identities, prints);
}

ImagingRequest workOf(const Imaging& imaging, const Job& job) {
  ImagingRequest request{.simulation = imaging.simulation,
                         .lendSensors = imaging.lendSensors,
                         .settings = imaging.settings,
                         .panes = usualPanes(),
                         .cursor = imaging.cursor,
                         .direction = imaging.direction,
                         .beforeSimulation = imaging.beforeSimulation};
  std::ranges::copy(imaging.panes, request.panes.begin());
  if (imaging.data)
    request.source = std::make_shared<RecordingSource>(
        RecordingSource{.recipe = *imaging.data, .loaded = loadDataset(*imaging.data, job)});
  return request;
}

}  // namespace

SessionKeeper::SessionKeeper(Workbench bench, QWidget& window)
    : bench_(bench), window_(window), history_(bench) {
  constexpr int kAutosaveMilliseconds = 2000;
  autosaveDelay_.setSingleShot(true);
  autosaveDelay_.setInterval(kAutosaveMilliseconds);
  connect(&autosaveDelay_, &QTimer::timeout, this, &SessionKeeper::autosave);
  connect(this, &SessionKeeper::changed, this, [this] {
    if (!autosaveDelay_.isActive()) autosaveDelay_.start();
  });
  connect(&autosave_, &Autosave::failed, this, &SessionKeeper::failed);
  connect(&history_, &History::changed, this, &SessionKeeper::changed);
  connect(&bench.review, &ReviewModel::unsavedChanged, this, &SessionKeeper::changed);
  connect(&history_, &History::settled, this, &SessionKeeper::identifyOtherFiles);
  // Undoing beyond a merge, and saving again, would delete the other window's annotations.
  connect(&bench.review, &ReviewModel::merged, this, [this] {
    neverSaved_ = isModified();
    history_.restart();
  });
  connect(&history_, &History::restarted, this, [this] {
    if (std::exchange(hasOtherRecording_, false) && !arriving_ && dropForeignImage())
      return history_.restart();
    // A study outlasts the opening of a recording, and is no more saved for that.
    const GroupStudy savedStudy = std::exchange(saved_, bench_.snapshot()).study;
    if (!saved_.study.subjects.empty()) saved_.study = savedStudy;
    finish();
    emit changed();
  });
  connect(&bench.review, &ReviewModel::opened, this, [this] {
    if (arriving_) return;
    hasOtherRecording_ = true;
    // One patient's findings must not get into the next one's report.
    bench_.findings.restore({}, {});
    startUntitled();
  });
  // The demo, in an empty window.
  connect(&bench.imaging, &AnalysisModel::opened, this, [this] {
    if (!arriving_ && path_.isEmpty() && bench_.group.study().subjects.empty() && !saved_.review.recording &&
        !saved_.request.source && !saved_.request.simulation &&
        saved_.cleaning == bench_.cleaning.request().setup())
      startUntitled();
  });
}

bool SessionKeeper::isModified(bool withStudy) const {
  if (history_.isRestarting()) return false;
  Snapshot now = bench_.snapshot();
  if (!withStudy) now.study = saved_.study;
  if (path_.isEmpty()) {
    now.review = saved_.review;
    now.events = saved_.events;
    // A scan can be repeated, and a rejection cannot.
    if (std::ranges::none_of(now.suggestions->spikes, &Spike::rejected)) now.suggestions = saved_.suggestions;
    now.request.settings.time = saved_.request.settings.time;
    now.request.settings.condition = saved_.request.settings.condition;
  }
  return neverSaved_ || !changeBetween(saved_, now).title.isEmpty();
}

Session SessionKeeper::session() const {
  Session session = bench_.session();
  session.window = viewOptions(bench_, window_);
  session.marks = marks_;
  return session;
}

void SessionKeeper::startUntitled() {
  path_.clear();
  marks_.clear();
  identifier_.cancel();
  otherFiles_.clear();
  neverSaved_ = false;
  history_.restart();
}

bool SessionKeeper::dropForeignImage() {
  const ImagingRequest& request = bench_.imaging.request();
  if (bench_.review.recording() == nullptr || (!request.source && !request.simulation) ||
      bench_.imagesReviewedFile())
    return false;
  bench_.imaging.restore({.panes = request.panes});
  return true;
}

void SessionKeeper::closeAll() {
  cancelOpening();
  emit bench_.imaging.changeRequested();
  bench_.review.close();
  bench_.findings.restore({}, {});
  bench_.group.cancel();
  bench_.group.change([](GroupStudy& study) { study = {}; });
  bench_.cleaning.cancel();
  bench_.cleaning.change([](CleanRequest& request) { request = {}; });
  bench_.imaging.restore({.panes = usualPanes()});
  startUntitled();
}

void SessionKeeper::cancelOpening() {
  opener_.cancel();
  arriving_.reset();
}

void SessionKeeper::open(const QString& path) {
  read({.path = QFileInfo(path).absoluteFilePath()});
}

void SessionKeeper::recover(const QString& orphan) {
  read({.orphan = orphan, .modified = true});
}

void SessionKeeper::reopen() {
  Arrival arrival{.session = session(), .path = path_, .modified = true, .pathPrint = pathPrint_};
  arrival.session.marks.clear();
  prepare(std::move(arrival));
}

void SessionKeeper::read(Arrival arrival) {
  bench_.review.cancel();
  const auto task = [this, arrival = std::move(arrival)](const Job&) {
    Arrival found = arrival;
    if (found.orphan.isEmpty()) found.pathPrint = sessionPrintOf(found.path);
    found.session = openSession((found.orphan.isEmpty() ? found.path : found.orphan).toStdString());
    // Questions are asked outside the runner's delivery, which a dialog would hold up.
    return [this, found] {
      if (missingFiles(found.session).empty()) return prepare(found);
      QTimer::singleShot(0, this, [this, found] { prepare(found); });
    };
  };
  opener_.submit(task, [this](const std::exception_ptr& error) { emit failed(describeFailure(error)); });
}

void SessionKeeper::prepare(Arrival arrival) {
  for (auto missing = missingFiles(arrival.session); !missing.empty();
       missing = missingFiles(arrival.session)) {
    const QString place = locate ? locate(qs(missing.front())) : QString();
    if (place.isEmpty()) {
      emit failed(qs(missing.front()) + ": The file does not exist, so the session was not opened.");
      return;
    }
    relocateFile(arrival.session, missing.front(), place.toStdString());
    arrival.modified = true;
  }
  const auto task = [this, arrival = std::move(arrival)](const Job& job) -> std::function<void()> {
    Arrival ready = arrival;
    const Session& session = ready.session;
    std::vector<std::string> marked;
    std::ranges::transform(session.marks, std::back_inserter(marked), &FileMark::path);
    if (const std::string file = mainRecordingOf(session).file;
        !ready.orphan.isEmpty() && !file.empty() &&
        !isRecordingOfCopy(openUnplaced(file, job).header, session, job))
      return [this, ready] { QTimer::singleShot(0, this, [this, ready] { refuseRecovery(ready); }); };
    ready.warnings = changedFiles(session, marked, job);
    if (session.review) ready.review = prepareReview(*session.review, session.cleaning.has_value(), job);
    ready.request = session.imaging ? workOf(*session.imaging, job) : ImagingRequest{.panes = usualPanes()};
    return [this, ready] { begin(ready); };
  };
  opener_.submit(task, [this](const std::exception_ptr& error) { emit failed(describeFailure(error)); });
}

void SessionKeeper::refuseRecovery(Arrival arrival) {
  const RecordingFile replaced = mainRecordingOf(arrival.session);
  const QString place = locateOriginal ? locateOriginal(replaced) : QString();
  if (place.isEmpty()) {
    emit failed(qs(replaced.file) +
                ": This is not the recording that the unsaved work was done on, so nothing was recovered. "
                "The work is kept, and is offered again at the next start.");
    return;
  }
  relocateFile(arrival.session, replaced.file, place.toStdString());
  prepare(std::move(arrival));
}

void SessionKeeper::begin(Arrival arrival) {
  closeAll();
  const Arrival& arriving = arriving_.emplace(std::move(arrival));
  ReviewModel& review = bench_.review;
  if (arriving.review) review.resume(*arriving.review);
  if (const auto& cleaning = arriving.session.cleaning) {
    bench_.cleaning.change([&](CleanRequest& request) {
      request = {
          .simulation = cleaning->scan, .truthFile = cleaning->truthFile, .settings = cleaning->settings};
      if (review.recording() == nullptr || !review.recording()->placed.header.continuous) return;
      request.recording = std::make_shared<const Stream>(review.annotated(review.recording()->placed));
      request.source = review.source();
    });
  }
  bench_.imaging.restore(arriving.request);
  bench_.findings.restore(arriving.session.findings, arriving.session.report);
  bench_.group.change([&](GroupStudy& study) { study = arriving.session.study.value_or(GroupStudy()); });
}

void SessionKeeper::finish() {
  if (!arriving_) return;
  Arrival arrival = std::move(*arriving_);
  arriving_.reset();
  // After a failure the window holds less than the session does, and must not be saved over it.
  const ImagingRequest& request = bench_.imaging.request();
  if (request.source != arrival.request.source ||
      request.simulation.has_value() != arrival.request.simulation.has_value())
    return;
  const OptionTexts& options = arrival.session.window;
  std::ranges::copy(applyViewOptions(options, bench_, window_), std::back_inserter(arrival.warnings));
  if (arrival.review) std::ranges::copy(arrival.review->warnings, std::back_inserter(arrival.warnings));
  if (arrival.orphan.isEmpty()) {
    if (!arrival.path.isEmpty()) rememberFile(arrival.path);
    pathPrint_ = arrival.pathPrint;
    // The record of an export opens as a session, and stays a record.
    if (!arrival.path.endsWith(qs(kRecordEnding))) path_ = arrival.path;
  } else {
    autosave_.adopt(arrival.orphan);
    path_ = qs(join(windowOptionValues(arrival.session, kOriginOption), ""));
    pathPrint_ = join(windowOptionValues(arrival.session, kOriginPrintOption), "");
  }
  marks_ = arrival.session.marks;
  neverSaved_ = arrival.modified;
  saved_ = bench_.snapshot();
  if (!arrival.warnings.empty()) emit failed(qs(join(arrival.warnings, " ")));
}

void SessionKeeper::identifyOtherFiles() {
  const std::vector<std::string> named = pathsOf(bench_.session());
  std::erase_if(otherFiles_, [&](const auto& entry) { return std::ranges::count(named, entry.first) == 0; });
  std::vector<std::string> fresh;
  std::ranges::copy_if(named, std::back_inserter(fresh), [&](const std::string& path) {
    return !otherFiles_.contains(path) && (bench_.subject() == nullptr || path != bench_.subject()->name);
  });
  if (fresh.empty()) return;
  const auto task = [this, fresh](const Job&) {
    std::map<std::string, std::vector<FileIdentity>> found;
    for (const std::string& path : fresh) found[path] = identifyFilesAt(path);
    return [this, found] { otherFiles_.insert(found.begin(), found.end()); };
  };
  identifier_.submit(task, [](const std::exception_ptr&) {});
}

void SessionKeeper::save(const QString& path, const std::function<void()>& then, bool overOthers) {
  if (bench_.isSettling() || history_.isRestarting() || saver_.busy()) {
    constexpr int kRetryMilliseconds = 50;
    ++waitingSaves_;
    QTimer::singleShot(kRetryMilliseconds, this, [this, path, then, overOthers, files = bench_.identities()] {
      --waitingSaves_;
      if (files == bench_.identities()) return save(path, then, overOthers);
      emit failed("The session is not saved, since another recording was opened meanwhile.");
    });
    return;
  }
  const QString absolute = QFileInfo(path).absoluteFilePath();
  const auto expected = absolute == path_ && !overOthers ? std::optional(pathPrint_) : std::nullopt;
  std::vector<FileIdentity> others;
  for (const auto& entry : otherFiles_) std::ranges::copy(entry.second, std::back_inserter(others));
  const auto task = [this, absolute, then, expected, others, session = session(), files = bench_.files(),
                     recording = bench_.identities(),
                     snapshot = bench_.snapshot()](const Job& job) -> std::function<void()> {
    Session marked = session;
    requireNotAnInput(absolute.toStdString(), files);
    markFilesAsRead(marked, files, recording, others, job);
    if (const std::string found = sessionPrintOf(absolute); expected && !found.empty() && found != expected)
      return [this, then] { QTimer::singleShot(0, this, [this, then] { conflicted(then); }); };
    saveSession(absolute.toStdString(), marked);
    return [this, absolute, then, snapshot, marks = marked.marks, print = sessionPrintOf(absolute)] {
      rememberSession(absolute);
      rememberFile(absolute);
      emit reported("Saved " + absolute);
      // Something else may have been opened meanwhile.
      const auto samplesOf = [](const ReviewView& view) {
        return view.recording ? view.recording->unplaced.samples : nullptr;
      };
      if (history_.isRestarting() || samplesOf(snapshot.review) != samplesOf(bench_.review.view()) ||
          bench_.session() == Session{})
        return;
      path_ = absolute;
      pathPrint_ = print;
      marks_ = marks;
      saved_ = snapshot;
      neverSaved_ = false;
      emit changed();
      if (then) QTimer::singleShot(0, this, then);
    };
  };
  saver_.submit(task, [this](const std::exception_ptr& error) {
    emit failed("The session is not saved. " + describeFailure(error));
  });
}

void SessionKeeper::autosave() {
  if (history_.isRestarting()) return;
  if (!isModified() && !(path_.isEmpty() && bench_.review.unsaved())) {
    autosave_.drop();
    return;
  }
  Session copy = session();
  if (!path_.isEmpty()) {
    copy.window.emplace_back(kOriginOption, path_.toStdString());
    copy.window.emplace_back(kOriginPrintOption, pathPrint_);
  }
  const std::vector<FileIdentity> files = bench_.identities();
  for (const std::string& print : fingerprintsOf(files))
    copy.window.emplace_back(kRecordingPrintOption, print);
  autosave_.keep(copy, files);
}

}  // namespace sourcescope::ui
