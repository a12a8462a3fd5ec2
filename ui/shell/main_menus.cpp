// MainWindow's menus, tool bar and start page.
#include <QFileDialog>
#include <QLayout>
#include <QMenuBar>
#include <QMessageBox>
#include <QStatusBar>
#include <QToolBar>
#include "core/io/open.h"
#include "core/study/kept_heads.h"
#include "core/study/session/session_file.h"
#include "ui/common/appearance.h"
#include "ui/common/format.h"
#include "ui/common/icons.h"
#include "ui/common/recent_files.h"
#include "ui/figure/figure_dialog.h"
#include "ui/findings/findings_workspace.h"
#include "ui/group/group_workspace.h"
#include "ui/image/panels/controls.h"
#include "ui/review/review_workspace.h"
#include "ui/shell/command_search.h"
#include "ui/shell/enlarger.h"
#include "ui/shell/habits.h"
#include "ui/shell/main_window.h"
#include "ui/shell/manual.h"
#include "ui/shell/stage_path.h"
#include "ui/shell/start_page.h"

namespace sourcescope::ui {

namespace {

struct WorkspaceEntry {
  const char* key;
  const char* manualPage;
};

const WorkspaceEntry& entryOfWorkspace(const QTabWidget& workspaces, int tab) {
  static const std::map<std::string, WorkspaceEntry> entries{
      {"start", {"Ctrl+H", "window.md"}},         {"review", {"Ctrl+1", "review.md"}},
      {"spikes", {"Ctrl+2", "spikes.md"}},        {"clean", {"Ctrl+3", "cleaning.md"}},
      {"image", {"Ctrl+4", "image.md"}},          {"compare", {"Ctrl+5", "image.md"}},
      {"cortex", {"Ctrl+6", "cortex.md"}},        {"findings", {"Ctrl+7", "report.md"}},
      {"components", {"Ctrl+8", "artifacts.md"}}, {"trials", {"Ctrl+9", "contrasts.md"}},
      {"study", {"Ctrl+G", "study.md"}},          {"learn", {"Ctrl+0", "lessons.md"}}};
  return entries.at(tabId(workspaces, tab));
}

}  // namespace

void MainWindow::buildStart() {
  startPage_ = makeStartPage({[this] { chooseFile("Open an EEG or MEG recording"); },
                              [this] { chooseFile("Open averages"); }, [this] { chooseFile(); },
                              [this] { openDemo(); },
                              [this] { workspaces_->setCurrentIndex(workspaces_->count() - 1); },
                              [this](const QString& path) { openFile(path); }});
  addTab(*workspaces_, "start", startPage_, "Start", 0);
  workspaces_->setCurrentIndex(0);

  for (int tab = 0; tab < workspaces_->count(); ++tab)
    workspaces_->setTabIcon(tab, iconOf(qs(tabId(*workspaces_, tab))));
}

void MainWindow::buildEnlarger() {
  enlarger_ = new Enlarger(*workspaces_, [this] {
    return [this, before = bench().snapshot(), picked = model_.display().pickedRow] {
      const auto fileOf = [](const ImagingRequest& request) {
        return request.source ? request.source->recipe.source.file : "";
      };
      Snapshot now = bench().snapshot();
      if (now.review.recording != before.review.recording || fileOf(now.request) != fileOf(before.request))
        return;
      // Only what a click in a view can change, since a worker may have delivered the rest meanwhile.
      Snapshot wanted = now;
      wanted.request = before.request;
      wanted.review.bad = before.review.bad;
      wanted.averaging = before.averaging;
      if (!changeBetween(now, wanted).title.isEmpty()) bench().restore(wanted);
      model_.change([&](ImagingRequest& request) { request.cursor = before.request.cursor; });
      if (picked != model_.display().pickedRow)
        model_.changeDisplay([](Display& display) { display.pickedRow.reset(); });
    };
  });
  exporter_.enlarge = [this](QWidget& view) { enlarger_->toggle(view); };
}

void MainWindow::showFigure() {
  if (model_.result()) showFigureDialog(*figures_, *centralWidget());
}

void MainWindow::enableActions() {
  for (const char* name : {"keep", "figure"})
    findChild<QAction*>(name)->setEnabled(model_.result() != nullptr);
  findChild<QAction*>("clinicalReport")
      ->setEnabled(workspaces_->isTabEnabled(workspaces_->indexOf(findingsPage_)));
}

void MainWindow::buildToolBar() {
  QToolBar* bar = addToolBar("Tools");
  bar->setMovable(false);
  bar->toggleViewAction()->setVisible(false);
  bar->setIconSize({20, 20});

  for (const auto& [name, icon] : {std::pair("open", "open"),
                                   {"saveSession", "save"},
                                   {"undo", "undo"},
                                   {"redo", "redo"},
                                   {"keep", "findings"},
                                   {"figure", "figure"},
                                   {"clinicalReport", "report"}}) {
    auto* action = findChild<QAction*>(name);
    action->setIcon(iconOf(icon));
    bar->addAction(action);
    bar->widgetForAction(action)->setObjectName(name);
  }
  QWidget* path = makeStagePath(bench(), *workspaces_);
  path->setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Fixed);
  bar->addWidget(path);
  bar->addWidget(search_);
  connect(&model_, &Model::pictureChanged, bar, [this] { enableActions(); });
  for (const auto signal : {&ReviewModel::opened, &ReviewModel::closed})
    connect(&review_, signal, bar, [this] { enableActions(); });
  enableActions();
}

void MainWindow::buildFileMenu() {
  QMenu* file = menuBar()->addMenu("&File");
  file->addAction("&Open…", QKeySequence::Open, this, [this] { chooseFile(); })->setObjectName("open");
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
  file->addAction("&Keep the image as a finding", QKeySequence("Ctrl+K"), this, [this] { keepImage(); })
      ->setObjectName("keep");
  file->addAction("Save the clinical &report…", this, [this] { findingsPage_->exports().chooseReport(); })
      ->setObjectName("clinicalReport");
  file->addAction("Make a &figure or film…", QKeySequence("Ctrl+P"), this, &MainWindow::showFigure)
      ->setObjectName("figure");
  file->addMenu(exporter_.makeMenu());
  file->addMenu(studyPage_->exportMenu());
  file->addAction("Save a &picture of the window…", this, [this] {
    exporter_.choose("sourcescope.png", "Pictures (*.png)",
                     [this](const QString& path) { savePicture(path); });
  });
  file->addSeparator();
  file->addAction("Forget the cached &head models", this,
                  [this] {
                    const std::int64_t freed = forgetHeads();
                    statusBar()->showMessage(QString("%1 MB of head models were removed from the cache.")
                                                 .arg(shortNumber(1e-6 * static_cast<double>(freed))));
                  })
      ->setObjectName("forgetHeads");
  file->addAction("&Quit", QKeySequence("Ctrl+Q"), this, &QWidget::close);
}

void MainWindow::buildViewMenu() {
  QMenu* view = menuBar()->addMenu("&View");
  for (int tab = 0; tab < workspaces_->count(); ++tab) {
    QAction* action = view->addAction(
        workspaces_->tabText(tab), QKeySequence(entryOfWorkspace(*workspaces_, tab).key), this, [this, tab] {
          if (!workspaces_->isTabEnabled(tab))
            return statusBar()->showMessage(workspaces_->tabToolTip(tab), 5000);
          workspaces_->setCurrentIndex(tab);
          if (QWidget* page = workspaces_->currentWidget(); page->focusProxy() != nullptr) page->setFocus();
        });
    action->setCheckable(true);
    connect(view, &QMenu::aboutToShow, action, [this, action, tab] {
      action->setChecked(workspaces_->currentIndex() == tab);
      action->setEnabled(workspaces_->isTabEnabled(tab));
      action->setToolTip(workspaces_->tabToolTip(tab));
    });
    // Its key then says what the workspace needs.
    connect(view, &QMenu::aboutToHide, action, [action] { action->setEnabled(true); });
  }
  view->addSeparator();
  view->addAction("&Enlarge a view, or put it back", QKeySequence("Ctrl+M"), enlarger_,
                  &Enlarger::toggleFocused);
  view->addAction("&Reset the layout", this, [this] {
    enlarger_->putBack();
    resetLayout(*this);
  });
  view->addSeparator();
  for (const auto& entry : {std::pair("&Negative up", &ReviewDisplay::negativeUp),
                            {"Times by the c&lock", &ReviewDisplay::clock}}) {
    QAction* action = view->addAction(entry.first, this, [this, flag = entry.second](bool on) {
      review_.changeDisplay([&](ReviewDisplay& display) { display.*flag = on; });
    });
    action->setCheckable(true);
    const auto show = [this, action, flag = entry.second] { action->setChecked(review_.display().*flag); };
    connect(&review_, &Model::pictureChanged, action, show);
    show();
  }
  view->addMenu(appearanceMenu(this));
  view->addAction("&Full screen", QKeySequence("F11"), this,
                  [this] { setWindowState(windowState() ^ Qt::WindowFullScreen); });
}

void MainWindow::buildMenus() {
  buildFileMenu();
  sessionMenus_.addEditActions(*menuBar()->addMenu("&Edit"));
  buildViewMenu();
  QMenu* help = menuBar()->addMenu("&Help");
  search_ = new CommandSearch(*this);
  help->addAction("&Search the commands", QKeySequence::Find, search_, &CommandSearch::begin);
  help->addAction("&Manual", QKeySequence::HelpContents, this, [this] {
    showManual(*this, entryOfWorkspace(*workspaces_, workspaces_->currentIndex()).manualPage);
  });
  help->addAction("&About", this, [this] {
    QMessageBox::about(this, "Sourcescope",
                       "Sourcescope " SOURCESCOPE_VERSION
                       "\nInteractive MEG and EEG source imaging.\n\nFor research and teaching: it is not a "
                       "certified medical device.");
  });
  buildToolBar();
}

void MainWindow::chooseFile(const QString& title) {
  QString patterns;
  for (const FileFormat& format : readableFormats()) patterns += " *" + qs(join(format.extensions, " *"));
  const QString path = QFileDialog::getOpenFileName(
      this, title, {}, "Recordings and sessions (*" + qs(kSessionEnding) + patterns + ");;All files (*)");
  if (!path.isEmpty()) openFile(path);
}

}  // namespace sourcescope::ui
