#include "ui/shell/main_window.h"

#include <QDropEvent>
#include <QFileInfo>
#include <QLabel>
#include <QMimeData>
#include <QRegularExpression>
#include <QScreen>
#include <QShortcut>
#include <QStatusBar>
#include <QToolBar>
#include "core/cohort/recording_search.h"
#include "core/io/format.h"
#include "core/study/session/session_file.h"
#include "ui/clean/clean_workspace.h"
#include "ui/common/look.h"
#include "ui/common/navigation.h"
#include "ui/common/privacy.h"
#include "ui/common/recent_files.h"
#include "ui/common/widgets.h"
#include "ui/figure/figure_maker.h"
#include "ui/findings/findings_workspace.h"
#include "ui/group/group_workspace.h"
#include "ui/image/components_workspace.h"
#include "ui/image/cortex/cortex_workspace.h"
#include "ui/image/cortex/foreign_map_window.h"
#include "ui/image/image_workspace.h"
#include "ui/image/pane_rows.h"
#include "ui/image/panels/anatomy_panel.h"
#include "ui/image/panels/controls.h"
#include "ui/image/panels/mri_chooser.h"
#include "ui/learn/learn_workspace.h"
#include "ui/review/components_page.h"
#include "ui/review/review_workspace.h"
#include "ui/review/trials_workspace.h"
#include "ui/shell/enlarger.h"
#include "ui/shell/habits.h"
#include "ui/shell/view_options.h"

namespace sourcescope::ui {

namespace {

// An offer is no failure, and stays while the user turns pages.
Banner* makeOfferBanner() {
  auto* banner = new Banner;
  banner->setObjectName("offerBanner");
  banner->findChild<QLabel*>("failure")->setObjectName("offer");
  banner->findChild<QWidget*>("remedy")->setObjectName("acceptOffer");
  setTone(*banner, Tone::Info);
  return banner;
}

// A folder may also stand for the one recording in it.
bool isFolderOfStudy(const Path& path) {
  return isFolderOfRecordings(path) && std::ranges::none_of(fileFormats(), [&](const FileFormat& format) {
           return format.findMain && !format.findMain(path).empty();
         });
}

// Times, the condition and the components belong to one part of a recording, and the rest to all of it.
AnalysisSettings withRecordingsOwn(AnalysisSettings settings, const AnalysisSettings& last) {
  settings.head = last.head;
  settings.anatomy = last.anatomy;
  settings.space = last.space;
  settings.regions = last.regions;
  if (!settings.channels) settings.channels = last.channels;
  settings.rules = last.rules;
  settings.noiseFile = last.noiseFile;
  settings.preparation.noiseModel = last.preparation.noiseModel;
  settings.preparation.bad = last.preparation.bad;
  return settings;
}

}  // namespace

MainWindow::MainWindow()
    : banner_(new Banner),
      offer_(makeOfferBanner()),
      progress_(new ProgressStrip),
      workspaces_(new QTabWidget),
      imagePages_(new QStackedWidget) {
  applyTheme();
  nameControlsByTheirLabels();
  // Review holds the polarity and the clock, which every view follows.
  const auto shareLook = [this] {
    changeLook([&](Look& next) {
      next.negativeUp = review_.display().negativeUp;
      next.clock = review_.display().clock;
    });
  };
  connect(&review_, &Model::pictureChanged, this, shareLook);
  shareLook();
  setWindowTitle("Sourcescope");
  setAcceptDrops(true);
  // Less the room of a title bar.
  resize(QSize(1366, 740).boundedTo(screen()->availableSize() - QSize(0, 28)));
  statusBar()->addPermanentWidget(progress_);
  progress_->watch(exporter_.runner());
  connect(&exporter_, &Exporter::failed, this, [this](const QString& message) { showFailure(message); });
  connect(&exporter_, &Exporter::saved, this,
          [this](const QString& path) { statusBar()->showMessage("Saved " + path, 8000); });
  watch(model_, 10);
  connect(&model_, &AnalysisModel::opened, this, &MainWindow::showImage);
  connect(&model_, &AnalysisModel::failed, this, [this](const QString& message, const QString& remedy) {
    if (imageAfresh_ && remedy.isEmpty())
      banner_->showFailure(message, "Try the default settings", imageAfresh_);
  });
  for (const auto signal : {&Model::changeRequested, &Model::pictureChanged})
    connect(&model_, signal, this, [this] { imageAfresh_ = nullptr; });
  connect(&model_, &AnalysisModel::pictureChanged, this, &MainWindow::showTitle);
  buildWorkspaces();
  buildReview();
  buildClean();
  buildSpikes();
  buildFindings();
  buildStudy();
  buildStart();
  buildSessions();
  buildGuards();
  setCentralWidget(columnOf({banner_, offer_, workspaces_}, 2));
  buildEnlarger();
  buildMenus();
  startPage_->setFocus();
}

// The views refer to the model, so they go first.
MainWindow::~MainWindow() {
  delete findChild<QToolBar*>();
  delete enlarger_;
  delete takeCentralWidget();
}

void MainWindow::showAsLastTime() {
  remembersHabits_ = true;
  restoreHabits(bench(), *this);
  show();
}

void MainWindow::setView(const QString& name, const QString& value) {
  try {
    setViewOption(name.toStdString(), value.toStdString(), bench(), *this);
  } catch (const UsageError& error) {
    showFailure(qs(error.what()).remove(QRegularExpression("^--")));
  }
}

void MainWindow::watch(Model& model, int reportSeconds) {
  for (JobRunner* runner : model.runners()) progress_->watch(*runner, [&model] { model.cancel(); });
  connect(&model, &Model::failed, this, &MainWindow::showFailure);
  connect(&model, &Model::changeRequested, banner_, &QWidget::hide);
  connect(&model, &Model::reported, this, [this, reportSeconds](const QString& message) {
    statusBar()->showMessage(message, 1000 * reportSeconds);
  });
}

void MainWindow::showFailure(const QString& message, const QString& remedy,
                             const std::function<void()>& applyRemedy) {
  banner_->showFailure(message, remedy, applyRemedy);
  emit failed(message);
}

void MainWindow::buildWorkspaces() {
  auto* image = new ImageWorkspace(model_);
  connect(image, &ImageWorkspace::saveSimulationRequested, this, [this] {
    exporter_.choose("simulated-ave.fif", "FIF averages (*.fif *.fif.gz)",
                     [this](const QString& path) { saveSimulation(path); });
  });
  QLabel* nothing = plainLabel(
      "nothingImaged",
      "Nothing is imaged yet. Open averages, choose “Image this” in Review, or image a cluster in Spikes.");
  nothing->setAlignment(Qt::AlignCenter);
  imagePages_->addWidget(nothing);
  figures_ = new FigureMaker(model_, exporter_, *image);
  imagePages_->addWidget(image);
  compare_ = makeCompareWorkspace(model_);
  auto* learn = new LearnWorkspace;
  watch(learn->model(), 10);
  watch(learn->cleaning(), 15);
  workspaces_->setObjectName("workspaces");
  workspaces_->setDocumentMode(true);
  addTab(*workspaces_, "image", imagePages_, "Image");
  addTab(*workspaces_, "compare", compare_, "Compare");
  addTab(*workspaces_, "cortex", cortex_ = new CortexWorkspace(model_), "Cortex");
  components_ = new QTabWidget;
  components_->setObjectName("componentTabs");
  components_->setDocumentMode(true);
  addTab(*components_, "imaged", makeComponentsWorkspace(model_), "Of the imaged data");
  addTab(*components_, "recording", makeComponentsPage(review_), "Of the whole recording", 0);
  addTab(*workspaces_, "components", components_, "Components");
  addTab(*workspaces_, "trials", trials_ = makeTrialsWorkspace(review_), "Trials");
  addTab(*workspaces_, "learn", learn, "Learn");
  Controls(model_).follow(workspaces_, [this] { enableWorkspaces(); });
  for (const auto signal : {&ReviewModel::opened, &ReviewModel::closed})
    connect(&review_, signal, this, &MainWindow::enableWorkspaces);
  connect(workspaces_, &QTabWidget::currentChanged, this, [this, learn] {
    sessionMenus_.enableEditing(workspaces_->currentWidget() != learn);
    model_.change([&](ImagingRequest& request) {
      if (request.visiblePanes > 1) comparedPanes_ = request.visiblePanes;
      request.visiblePanes = workspaces_->currentWidget() == compare_ ? comparedPanes_ : 1;
    });
  });
}

void MainWindow::enableWorkspaces() {
  const bool imaged = model_.result() != nullptr;
  const bool hasTrials = review_.recording() != nullptr && !review_.recording()->holdsAverages();
  if (!imaged) imagePages_->setCurrentIndex(0);
  const auto enable = [](QTabWidget& tabs, int tab, bool enabled, const char* why) {
    if (tabs.isTabEnabled(tab) == enabled) return;
    tabs.setTabEnabled(tab, enabled);
    tabs.setTabToolTip(tab, enabled ? "" : why);
  };
  constexpr auto kNoImage = "Image a recording first.";
  constexpr auto kNoTrials = "Open a continuous recording, or one of epochs.";
  enable(*workspaces_, workspaces_->indexOf(compare_), imaged, kNoImage);
  enable(*workspaces_, workspaces_->indexOf(cortex_), imaged, kNoImage);
  enable(*workspaces_, workspaces_->indexOf(trials_), hasTrials, kNoTrials);
  const bool continuous = review_.recording() != nullptr && review_.recording()->placed.header.continuous;
  if (spikePage_ != nullptr)
    enable(*workspaces_, workspaces_->indexOf(spikePage_), continuous, "Open a continuous recording first.");
  if (findingsPage_ != nullptr)
    enable(*workspaces_, workspaces_->indexOf(findingsPage_), imaged || review_.recording() != nullptr,
           "Open a recording first.");
  enable(*workspaces_, workspaces_->indexOf(components_), imaged || hasTrials, "Open a recording first.");
  const bool couldShowRecording = components_->isTabEnabled(0);
  enable(*components_, 0, hasTrials, kNoTrials);
  enable(*components_, 1, imaged, kNoImage);
  if (hasTrials != couldShowRecording || !components_->isTabEnabled(components_->currentIndex()))
    components_->setCurrentIndex(hasTrials ? 0 : 1);
}

// The image keeps its settings, and the window its workspace.
void MainWindow::replaceImagedData(const RecordingSource& source) {
  model_.change([&](ImagingRequest& request) { request.source = std::make_shared<RecordingSource>(source); });
}

void MainWindow::buildReview() {
  reviewPage_ = new ReviewWorkspace(review_);
  addTab(*workspaces_, "review", reviewPage_, "Review", 0);
  const auto disable = [this] {
    if (workspaces_->currentWidget() == reviewPage_) workspaces_->setCurrentWidget(imagePages_);
    workspaces_->setTabEnabled(workspaces_->indexOf(reviewPage_), false);
    workspaces_->setTabToolTip(workspaces_->indexOf(reviewPage_), "Open a recording first.");
  };
  disable();
  connect(&review_, &ReviewModel::closed, this, disable);
  watch(review_, 8);
  connect(&review_, &ReviewModel::imageRequested, this, &MainWindow::image);
  connect(&review_, &ReviewModel::trialsDropped, this, [this](const RecordingSource& source) {
    const auto& imaged = model_.request().source;
    Recipe same = source.recipe;
    if (imaged) same.epochs.dropped = imaged->recipe.epochs.dropped;
    if (imaged && same == imaged->recipe) replaceImagedData(source);
  });
  connect(reviewPage_, &ReviewWorkspace::componentsRequested, this, [this] {
    components_->setCurrentIndex(0);
    workspaces_->setCurrentWidget(components_);
  });
  connect(&review_, &ReviewModel::opened, this, [this] {
    const OpenRecording& recording = *review_.recording();
    if (!keeper_.isOpening()) rememberFile(qs(recording.header().name));
    workspaces_->setTabEnabled(workspaces_->indexOf(reviewPage_), true);
    workspaces_->setTabToolTip(workspaces_->indexOf(reviewPage_), {});
    if (recording.isImagedAtOnce()) return leaveTrials();
    workspaces_->setCurrentWidget(reviewPage_);
    reviewPage_->setFocus();
    showTitle();
  });
  connect(workspaces_, &QTabWidget::currentChanged, this, &MainWindow::showTitle);
  connect(workspaces_, &QTabWidget::currentChanged, this, [this] {
    const auto& imaged = model_.request().source;
    const QWidget* page = workspaces_->currentWidget();
    if ((page != imagePages_ && page != compare_ && page != cortex_) || !imaged || model_.isPending()) return;
    if (const SpikeChoice& spikes = imaged->recipe.spikes;
        model_.imagesSpikes() && bench().imagesReviewedFile() &&
        review_.spikeMarks().countWithdrawn(spikes.times, spikes.accepted) > 0)
      return banner_->showFailure(
          "This image is out of date: some of its spikes have since been rejected or unmarked.",
          "Go to Spikes", [this] { workspaces_->setCurrentWidget(spikePage_); });
    const bool marks = review_.badChannelsChangedSince(imaged->recipe.source);
    if (!marks && !review_.cleaningChangedSince(imaged->recipe)) return;
    banner_->showFailure(
        QString("This image was made before Review's %1 changed.").arg(marks ? "bad channels" : "cleaning"),
        "Image it again", [this, recipe = imaged->recipe] {
          if (review_.recording() != nullptr && review_.recording()->header().name == recipe.source.file)
            replaceImagedData(review_.renewed(recipe));
        });
  });
}

// Another part of the same recording is of the same head.
void MainWindow::image(RecordingSource source, AnalysisSettings settings) {
  const ImagingRequest last = model_.request();
  const MethodChoice method = std::exchange(settings.method, {});
  const auto& scan = source.recipe.scan;
  const bool sameHead = last.source && (scan ? last.source->recipe.scan == scan
                                             : last.source->recipe.source.file == source.recipe.source.file &&
                                                   bench().imagesReviewedFile());
  if (!sameHead) {
    settings.method = method;
    model_.open(std::move(source), std::move(settings));
    return leaveTrials();
  }
  const AnalysisSettings kept =
      withRecordingsOwn(settings, last.simulation ? last.beforeSimulation : last.settings);
  model_.change([&](ImagingRequest& request) {
    request = {};
    request.source = std::make_shared<RecordingSource>(source);
    request.settings = kept;
    request.panes = last.panes;
    request.visiblePanes = last.visiblePanes;
    for (Pane& pane : request.panes) pane = {pane.method};
    if (method != MethodChoice()) request.panes[0].method = method;
  });
  leaveTrials();
  imageAfresh_ = [this, source = std::move(source), settings = std::move(settings)] {
    model_.open(source, settings);
  };
}

void MainWindow::buildClean() {
  cleanPage_ = makeCleanWorkspace(clean_, review_);
  addTab(*workspaces_, "clean", cleanPage_, "Clean", 1);
  watch(clean_, 15);
  connect(&clean_, &CleanModel::imageRequested, this,
          [this](const RecordingSource& source, const AnalysisSettings& settings) {
            // Review's other steps follow the scanner's cleaning.
            const ReviewCleaning& cleaning = review_.view().cleaning;
            const bool more = !source.recipe.scan && !cleaning.steps.empty() && cleaning.scanner &&
                              cleaning.scanner->settings == source.recipe.cleaning;
            image(more ? review_.renewed(source.recipe) : source, settings);
          });
  connect(&clean_, &CleanModel::pictureChanged, this, &MainWindow::showTitle);
}

void MainWindow::buildStudy() {
  studyPage_ = new GroupWorkspace(group_, model_, exporter_);
  addTab(*workspaces_, "study", studyPage_, "Study", workspaces_->count() - 1);
  watch(group_, 10);
  connect(studyPage_, &GroupWorkspace::reviewRequested, this, &MainWindow::openFile);
  connect(&group_, &GroupModel::imageRequested, this,
          [this](const RecordingSource& source, AnalysisSettings settings) {
            ImagingRequest request{.source = std::make_shared<RecordingSource>(source),
                                   .panes = model_.request().panes};
            request.panes.front() = {std::exchange(settings.method, {})};
            request.settings = std::move(settings);
            model_.restore(std::move(request));
            workspaces_->setCurrentWidget(imagePages_);
          });
}

void MainWindow::addToStudy(const QStringList& paths) {
  std::vector<std::string> names;
  for (const QString& path : paths) names.push_back(path.toStdString());
  group_.add(names);
  workspaces_->setCurrentWidget(studyPage_);
}

void MainWindow::buildSessions() {
  for (JobRunner* runner : keeper_.runners()) progress_->watch(*runner);
  connect(&keeper_, &SessionKeeper::failed, this, [this](const QString& message) { showFailure(message); });
  connect(&keeper_, &SessionKeeper::reported, this,
          [this](const QString& message) { statusBar()->showMessage(message, 8000); });
  connect(&keeper_, &SessionKeeper::changed, this, &MainWindow::showTitle);
  // An average that could not be imaged can still be looked at.
  connect(&keeper_.history(), &History::restarted, this, [this] {
    if (!model_.result() && review_.recording() != nullptr && review_.recording()->isImagedAtOnce())
      workspaces_->setCurrentWidget(reviewPage_);
    // A study's session from the command line names no workspace.
    if (const Session session = bench().session();
        session.study && !session.imaging &&
        (workspaces_->currentWidget() == imagePages_ || workspaces_->currentWidget() == startPage_))
      workspaces_->setCurrentWidget(studyPage_);
  });
  exporter_.openFiles = [this] { return bench().files(); };
  exporter_.describeWindow = [this] { return keeper_.session(); };
  // In Review this key saves the annotations.
  auto* save = new QShortcut(QKeySequence::Save, this, [this] { sessionMenus_.save(false); });
  connect(workspaces_, &QTabWidget::currentChanged, save,
          [this, save] { save->setEnabled(workspaces_->currentWidget() != reviewPage_); });
}

void MainWindow::showTitle() {
  const Recording* shown = model_.result() ? model_.result()->image().recording.get() : nullptr;
  const QWidget* page = workspaces_->currentWidget();
  if ((shown == nullptr || page == reviewPage_ || page == trials_ || page == spikePage_ ||
       page == findingsPage_ || (page == components_ && components_->currentIndex() == 0)) &&
      review_.recording() != nullptr)
    shown = &review_.recording()->header();
  if (workspaces_->currentWidget() == cleanPage_ && clean_.picture() != nullptr)
    shown = &clean_.picture()->header();
  if (page == studyPage_) shown = nullptr;
  QStringList parts;
  // Files are often named after the patient.
  if (shown != nullptr && (keepsPatientDetails() || shown->isSimulated())) parts << recordingTitle(*shown);
  if (!keeper_.path().isEmpty())
    parts << (keepsPatientDetails() ? QFileInfo(keeper_.path()).fileName() : "Session") +
                 (keeper_.isModified() ? " •" : "");
  // "[*]" is a placeholder in window titles.
  setWindowTitle((parts << "Sourcescope").join(" — ").replace("[*]", "[*][*]"));
}

// A session's file holds the annotations too.
bool MainWindow::mayDiscard(const std::function<void()>& retry, bool withStudy) {
  return mayInterrupt(retry) && (!keeper_.path().isEmpty() || reviewPage_->mayDiscard(retry)) &&
         sessionMenus_.mayDiscard(retry, withStudy);
}

void MainWindow::closeEvent(QCloseEvent* event) {
  event->setAccepted(mayDiscard([this] { close(); }));
  if (event->isAccepted() && remembersHabits_) rememberHabits(bench(), *this);
}

void MainWindow::closeAll() {
  if (!mayDiscard([this] { closeAll(); })) return;
  keeper_.closeAll();
  workspaces_->setCurrentWidget(startPage_);
}

void MainWindow::openFile(const QString& path) {
  static const QRegularExpression mriName(R"(\.(nii|nii\.gz|mgz|mgh|dcm)$)",
                                          QRegularExpression::CaseInsensitiveOption);
  if (path.contains(mriName) && model_.result()) {
    chooseMri(model_, *this, path.toStdString());
  } else if (path.endsWith(".stc")) {
    showForeignMap(path);
  } else if (path.contains(mriName)) {
    showFailure(path + ": This is an MRI. Image a recording first, then add its MRI.");
  } else if (isFolderOfStudy(path.toStdString())) {
    addToStudy({path});
  } else if (review_.recording() != nullptr && isNamedAsLayout(path.toStdString())) {
    reviewPage_->chooseLayout(path);
  } else if (mayDiscard([this, path] { openFile(path); }, isNamedAsSession(path.toStdString()))) {
    keeper_.cancelOpening();
    isNamedAsSession(path.toStdString()) ? keeper_.open(path) : review_.open(path.toStdString());
  }
}

void MainWindow::showForeignMap(const QString& path) {
  (new ForeignMapWindow(model_, path, this))->show();
}

void MainWindow::openDemo() {
  if (!mayDiscard([this] { openDemo(); })) return;
  keeper_.closeAll();
  model_.openDemo();
}

void MainWindow::leaveTrials() {
  if (workspaces_->currentWidget() == trials_) workspaces_->setCurrentWidget(imagePages_);
}

void MainWindow::showImage() {
  imagePages_->setCurrentIndex(1);
  const QWidget* page = workspaces_->currentWidget();
  if (page != compare_ && page != cortex_ && page != trials_) workspaces_->setCurrentWidget(imagePages_);
}

void MainWindow::dragEnterEvent(QDragEnterEvent* event) {
  const QList<QUrl> urls = event->mimeData()->urls();
  if (!urls.isEmpty() && urls.front().isLocalFile()) event->acceptProposedAction();
}

void MainWindow::dropEvent(QDropEvent* event) {
  event->acceptProposedAction();
  QStringList paths;
  for (const QUrl& url : event->mimeData()->urls()) paths << url.toLocalFile();
  const bool ofStudy =
      workspaces_->currentWidget() == studyPage_ && !isNamedAsSession(paths.value(0).toStdString());
  ofStudy ? addToStudy(paths) : openFile(paths.value(0));
}

void MainWindow::savePicture(const QString& path) {
  exporter_.savePicture(path, *this, devicePixelRatioF());
}

}  // namespace sourcescope::ui
