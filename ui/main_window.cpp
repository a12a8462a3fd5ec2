#include "ui/main_window.h"

#include <QDropEvent>
#include <QFileDialog>
#include <QMenuBar>
#include <QMessageBox>
#include <QMimeData>
#include <QRegularExpression>
#include <QStatusBar>
#include "core/io/inputs.h"
#include "core/io/open.h"
#include "ui/clean/clean_workspace.h"
#include "ui/panels/anatomy_panel.h"
#include "ui/panels/controls.h"
#include "ui/recent_files.h"
#include "ui/review/review_workspace.h"
#include "ui/workspaces/components_workspace.h"
#include "ui/workspaces/image_workspace.h"
#include "ui/workspaces/learn_workspace.h"
#include "ui/workspaces/pane_rows.h"

namespace sourcescope::ui {

MainWindow::MainWindow()
    : clean_(std::make_unique<CleanModel>()),
      banner_(new Banner),
      progress_(new ProgressStrip),
      workspaces_(new QTabWidget),
      imagePages_(new QStackedWidget) {
  setWindowTitle("Sourcescope");
  setAcceptDrops(true);
  resize(1366, 740);
  statusBar()->addPermanentWidget(progress_);
  progress_->watch(saver_);
  watch(model_);
  connect(&model_, &AnalysisModel::opened, this, &MainWindow::showOpened);
  connect(&model_, &AnalysisModel::pictureChanged, this, &MainWindow::showTitle);
  buildWorkspaces();
  buildReview();
  buildClean();
  buildMenus();
  setCentralWidget(columnOf({banner_, workspaces_}, 1));
}

// The views refer to the model, so they go first.
MainWindow::~MainWindow() {
  delete takeCentralWidget();
}

void MainWindow::watch(AnalysisModel& model) {
  progress_->watch(model.runner(), [&model] { model.cancel(); });
  connect(&model, &AnalysisModel::failed, this, &MainWindow::showFailure);
  connect(&model, &AnalysisModel::noticed, this,
          [this](const QString& message) { statusBar()->showMessage(message, 10000); });
  connect(&model, &AnalysisModel::changeRequested, banner_, &QWidget::hide);
}

void MainWindow::showFailure(const QString& message, const QString& remedy,
                             const std::function<void()>& applyRemedy) {
  banner_->showFailure(message, remedy, applyRemedy);
  emit failed(message);
}

void MainWindow::buildWorkspaces() {
  auto* image = new ImageWorkspace(model_);
  connect(image, &ImageWorkspace::saveSimulationRequested, this, [this] {
    chooseOutput("simulated-ave.fif", "FIF averages (*.fif *.fif.gz)", &MainWindow::saveSimulation);
  });
  imagePages_->addWidget(welcomePage());
  imagePages_->addWidget(image);
  compare_ = makeCompareWorkspace(model_);
  auto* learn = new LearnWorkspace;
  watch(learn->model());
  watch(learn->cleaning());
  workspaces_->setObjectName("workspaces");
  workspaces_->setDocumentMode(true);
  workspaces_->addTab(imagePages_, "Image");
  workspaces_->addTab(compare_, "Compare");
  QWidget* components = makeComponentsWorkspace(model_);
  workspaces_->addTab(components, "Components");
  workspaces_->addTab(learn, "Learn");
  Controls(model_).follow(workspaces_, [this, components] {
    for (const int tab : {workspaces_->indexOf(compare_), workspaces_->indexOf(components)}) {
      if (workspaces_->isTabEnabled(tab) == (model_.result() != nullptr)) continue;
      workspaces_->setTabEnabled(tab, model_.result() != nullptr);
      workspaces_->setTabToolTip(tab, model_.result() ? "" : "Image a recording first.");
    }
  });
  connect(workspaces_, &QTabWidget::currentChanged, this, [this] {
    model_.change([&](Work& work) {
      if (work.visiblePanes > 1) comparedPanes_ = work.visiblePanes;
      work.visiblePanes = workspaces_->currentWidget() == compare_ ? comparedPanes_ : 1;
    });
  });
}

void MainWindow::buildReview() {
  reviewPage_ = new ReviewWorkspace(review_);
  workspaces_->insertTab(0, reviewPage_, "Review");
  workspaces_->setTabEnabled(0, false);
  workspaces_->setTabToolTip(0, "Open a recording first.");
  for (JobRunner* runner : review_.runners()) progress_->watch(*runner, [this] { review_.cancel(); });
  connect(&review_, &ReviewModel::failed, this, [this](const QString& message) { showFailure(message); });
  connect(&review_, &ReviewModel::changeRequested, banner_, &QWidget::hide);
  connect(&review_, &ReviewModel::reported, this,
          [this](const QString& message) { statusBar()->showMessage(message, 8000); });
  connect(&review_, &ReviewModel::imageRequested, this, &MainWindow::imageReviewed);
  connect(&review_, &ReviewModel::opened, this, [this] {
    const Reading& reading = *review_.reading();
    rememberFile(qs(reading.header().name));
    workspaces_->setTabEnabled(0, true);
    workspaces_->setTabToolTip(0, {});
    if (reading.isImagedAtOnce()) return;
    workspaces_->setCurrentWidget(reviewPage_);
    reviewPage_->setFocus();
    showTitle();
  });
  connect(workspaces_, &QTabWidget::currentChanged, this, &MainWindow::showTitle);
}

// Another part of the same recording is of the same head.
void MainWindow::imageReviewed(RecordingSource source, AnalysisSettings settings) {
  const std::string& file = review_.reading()->header().name;
  if (std::exchange(imagedFile_, file) == file) {
    const AnalysisSettings& last = model_.work().settings;
    settings.anatomy = last.anatomy;
    settings.head.bem.transFile = last.head.bem.transFile;
    settings.space.limit = last.space.limit;
  }
  model_.open(std::move(source), std::move(settings));
}

void MainWindow::watch(CleanModel& model) {
  for (JobRunner* runner : model.runners()) progress_->watch(*runner, [&model] { model.cancel(); });
  connect(&model, &CleanModel::failed, this, [this](const QString& message) { showFailure(message); });
  connect(&model, &CleanModel::workChanged, banner_, &QWidget::hide);
  connect(&model, &CleanModel::reported, this,
          [this](const QString& message) { statusBar()->showMessage(message, 15000); });
}

void MainWindow::buildClean() {
  cleanPage_ = makeCleanWorkspace(*clean_, review_);
  workspaces_->insertTab(1, cleanPage_, "Clean");
  watch(*clean_);
  connect(clean_.get(), &CleanModel::imageRequested, this,
          [this](const RecordingSource& source, const AnalysisSettings& settings) {
            if (clean_->work().simulation ||
                review_.reading()->placed.samples != clean_->work().recording->samples) {
              imagedFile_.clear();
              model_.open(source, settings);
            } else {
              imageReviewed(source, settings);
            }
          });
  connect(clean_.get(), &CleanModel::pictureChanged, this, &MainWindow::showTitle);
}

void MainWindow::showTitle() {
  const Recording* shown = model_.result() ? model_.result()->image().recording.get() : nullptr;
  if (workspaces_->currentWidget() == reviewPage_ && review_.reading() != nullptr)
    shown = &review_.reading()->header();
  if (workspaces_->currentWidget() == cleanPage_ && clean_->picture() != nullptr)
    shown = &clean_->picture()->header();
  // "[*]" is a placeholder in window titles.
  if (shown != nullptr) setWindowTitle(recordingTitle(*shown).replace("[*]", "[*][*]") + " — Sourcescope");
}

void MainWindow::closeEvent(QCloseEvent* event) {
  event->setAccepted(reviewPage_->mayDiscard([this] { close(); }));
}

QWidget* MainWindow::welcomePage() {
  auto* open = new QPushButton("Open a recording…");
  connect(open, &QPushButton::clicked, this, &MainWindow::chooseFile);
  auto* recent = new QPushButton("Open recent");
  recent->setMenu(recentFilesMenu(this, [this](const QString& path) { openFile(path); }));
  auto* demo = new QPushButton("Open the simulated demo");
  connect(demo, &QPushButton::clicked, this, &MainWindow::openDemo);
  auto* page = new QWidget;
  auto* layout = new QVBoxLayout(page);
  layout->addWidget(columnOf({new QLabel("Open a recording, or drop one here."), open, recent, demo}, 0), 0,
                    Qt::AlignCenter);
  return page;
}

void MainWindow::buildMenus() {
  QMenu* file = menuBar()->addMenu("&File");
  file->addAction("&Open…", QKeySequence::Open, this, &MainWindow::chooseFile);
  file->addMenu(recentFilesMenu(this, [this](const QString& path) { openFile(path); }));
  file->addAction("Open the &demo", this, &MainWindow::openDemo);
  file->addSeparator();
  file->addMenu(exporter_.makeMenu());
  file->addAction("Save a &picture of the window…", this,
                  [this] { chooseOutput("sourcescope.png", "Pictures (*.png)", &MainWindow::savePicture); });
  file->addSeparator();
  file->addAction("&Quit", QKeySequence("Ctrl+Q"), this, &QWidget::close);
  menuBar()->addMenu("&Help")->addAction("&About", this, [this] {
    QMessageBox::about(this, "Sourcescope",
                       "Sourcescope " SOURCESCOPE_VERSION
                       "\nInteractive MEG and EEG source imaging.\n\nFor research and teaching: it is not a "
                       "certified medical device.");
  });
}

void MainWindow::chooseFile() {
  QString patterns;
  for (const FileFormat& format : readableFormats()) patterns += " *" + qs(join(format.extensions, " *"));
  const QString path = QFileDialog::getOpenFileName(this, "Open a recording", {},
                                                    "Recordings (" + patterns.trimmed() + ");;All files (*)");
  if (!path.isEmpty()) openFile(path);
}

void MainWindow::openFile(const QString& path) {
  static const QRegularExpression mriName(R"(\.(nii|nii\.gz|mgz|mgh)$)",
                                          QRegularExpression::CaseInsensitiveOption);
  if (path.contains(mriName) && model_.result()) {
    model_.change([&](Work& work) { useMri(work, path.toStdString()); });
  } else if (path.contains(mriName)) {
    showFailure(path + ": This is an MRI. Image a recording first, then add its MRI.");
  } else if (review_.reading() != nullptr && isNamedAsLayout(path.toStdString())) {
    reviewPage_->chooseLayout(path);
  } else if (reviewPage_->mayDiscard([this, path] { openFile(path); })) {
    review_.open(path.toStdString());
  }
}

void MainWindow::openDemo() {
  imagedFile_.clear();
  model_.openDemo();
}

void MainWindow::showOpened(const QString& path) {
  if (!path.isEmpty()) rememberFile(path);
  imagePages_->setCurrentIndex(1);
  if (workspaces_->currentWidget() != compare_) workspaces_->setCurrentWidget(imagePages_);
}

void MainWindow::dragEnterEvent(QDragEnterEvent* event) {
  const QList<QUrl> urls = event->mimeData()->urls();
  if (!urls.isEmpty() && urls.front().isLocalFile()) event->acceptProposedAction();
}

void MainWindow::dropEvent(QDropEvent* event) {
  event->acceptProposedAction();
  openFile(event->mimeData()->urls().value(0).toLocalFile());
}

void MainWindow::chooseOutput(const QString& suggestion, const QString& filter,
                              void (MainWindow::*write)(const QString&)) {
  const QString path = QFileDialog::getSaveFileName(this, {}, suggestion, filter);
  if (!path.isEmpty()) (this->*write)(path);
}

void MainWindow::save(const QString& path, const std::function<void(const Job&)>& write) {
  const auto inputs = model_.result() ? model_.result()->inputFiles() : std::vector<std::string>();
  const auto task = [this, path, write, inputs](const Job& job) {
    requireNotAnInput(path.toStdString(), inputs);
    write(job);
    return [this, path] { statusBar()->showMessage("Saved " + path, 8000); };
  };
  saver_.submit(task, [this](const std::exception_ptr& error) { showFailure(describeFailure(error)); });
}

void MainWindow::saveSimulation(const QString& path) {
  save(path, [path, result = model_.result()](const Job&) {
    saveRecording(path.toStdString(), *result->image().recording);
  });
}

void MainWindow::savePicture(const QString& path) {
  exporter_.savePicture(path, *this, devicePixelRatioF());
}

}  // namespace sourcescope::ui
