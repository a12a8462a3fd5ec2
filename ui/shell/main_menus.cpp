// MainWindow's menus, and what an empty window offers.
#include <QFileDialog>
#include <QMenuBar>
#include <QMessageBox>
#include <QStatusBar>
#include "core/io/open.h"
#include "core/study/session/session_file.h"
#include "ui/common/appearance.h"
#include "ui/common/recent_files.h"
#include "ui/findings/findings_workspace.h"
#include "ui/group/group_workspace.h"
#include "ui/image/panels/controls.h"
#include "ui/review/review_workspace.h"
#include "ui/shell/main_window.h"
#include "ui/shell/manual.h"

namespace sourcescope::ui {

namespace {

struct WorkspaceEntry {
  const char* key;
  const char* manualPage;
};

const WorkspaceEntry& entryOfWorkspace(const QTabWidget& workspaces, int tab) {
  static const std::map<std::string, WorkspaceEntry> entries{
      {"review", {"Ctrl+1", "review.md"}},    {"spikes", {"Ctrl+2", "spikes.md"}},
      {"clean", {"Ctrl+3", "cleaning.md"}},   {"image", {"Ctrl+4", "window.md"}},
      {"compare", {"Ctrl+5", "window.md"}},   {"cortex", {"Ctrl+6", "cortex.md"}},
      {"findings", {"Ctrl+7", "report.md"}},  {"components", {"Ctrl+8", "artifacts.md"}},
      {"trials", {"Ctrl+9", "contrasts.md"}}, {"study", {"Ctrl+G", "study.md"}},
      {"learn", {"Ctrl+0", "lessons.md"}}};
  return entries.at(tabId(workspaces, tab));
}

}  // namespace

QWidget* MainWindow::welcomePage() {
  auto* open = new QPushButton("Open a recording or session…");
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
  file->addAction("Open a st&udy's folder…", this, [this] {
    workspaces_->setCurrentWidget(studyPage_);
    studyPage_->chooseFolder();
  });
  file->addAction("Open the &demo", this, &MainWindow::openDemo);
  file->addAction("Show a &map made elsewhere…", this, [this] {
    const QString path = QFileDialog::getOpenFileName(this, "Show a map", {},
                                                      "Maps (*.nii *.nii.gz *.mgz *.stc);;All files (*)");
    if (!path.isEmpty()) showForeignMap(path);
  });
  file->addAction("&Close", QKeySequence("Ctrl+W"), this, &MainWindow::closeAll);
  file->addSeparator();
  sessionMenus_.addSaveActions(*file);
  file->addSeparator();
  QAction* keep =
      file->addAction("&Keep the image as a finding", QKeySequence("Ctrl+K"), this, [this] { keepImage(); });
  QAction* report = file->addAction("Save the clinical &report…", this,
                                    [this] { findingsPage_->exports().chooseReport(); });
  connect(file, &QMenu::aboutToShow, this, [this, keep, report] {
    keep->setEnabled(model_.result() != nullptr);
    report->setEnabled(workspaces_->isTabEnabled(workspaces_->indexOf(findingsPage_)));
  });
  connect(file, &QMenu::aboutToHide, keep, [keep] { keep->setEnabled(true); });
  file->addMenu(exporter_.makeMenu());
  file->addMenu(studyPage_->exportMenu());
  file->addAction("Save a &picture of the window…", this, [this] {
    exporter_.choose("sourcescope.png", "Pictures (*.png)",
                     [this](const QString& path) { savePicture(path); });
  });
  file->addSeparator();
  file->addAction("&Quit", QKeySequence("Ctrl+Q"), this, &QWidget::close);
  sessionMenus_.addEditActions(*menuBar()->addMenu("&Edit"));
  QMenu* view = menuBar()->addMenu("&View");
  for (int tab = 0; tab < workspaces_->count(); ++tab) {
    QAction* action = view->addAction(
        workspaces_->tabText(tab), QKeySequence(entryOfWorkspace(*workspaces_, tab).key), this, [this, tab] {
          if (!workspaces_->isTabEnabled(tab))
            return statusBar()->showMessage(workspaces_->tabToolTip(tab), 5000);
          workspaces_->setCurrentIndex(tab);
          if (workspaces_->currentWidget() == reviewPage_) reviewPage_->setFocus();
        });
    action->setCheckable(true);
    connect(view, &QMenu::aboutToShow, action,
            [this, action, tab] { action->setChecked(workspaces_->currentIndex() == tab); });
  }
  view->addSeparator();
  view->addMenu(appearanceMenu(this));
  view->addAction("&Full screen", QKeySequence("F11"), this,
                  [this] { setWindowState(windowState() ^ Qt::WindowFullScreen); });
  QMenu* help = menuBar()->addMenu("&Help");
  help->addAction("&Manual", QKeySequence::HelpContents, this, [this] {
    showManual(*this, entryOfWorkspace(*workspaces_, workspaces_->currentIndex()).manualPage);
  });
  help->addAction("&About", this, [this] {
    QMessageBox::about(this, "Sourcescope",
                       "Sourcescope " SOURCESCOPE_VERSION
                       "\nInteractive MEG and EEG source imaging.\n\nFor research and teaching: it is not a "
                       "certified medical device.");
  });
}

void MainWindow::chooseFile() {
  QString patterns;
  for (const FileFormat& format : readableFormats()) patterns += " *" + qs(join(format.extensions, " *"));
  const QString path = QFileDialog::getOpenFileName(
      this, "Open a recording or session", {},
      "Recordings and sessions (*" + qs(kSessionEnding) + patterns + ");;All files (*)");
  if (!path.isEmpty()) openFile(path);
}

}  // namespace sourcescope::ui
