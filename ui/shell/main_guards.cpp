// How MainWindow keeps work from being lost: exports under way, recordings that change, and earlier sessions.
#include <QFileInfo>
#include <QLabel>
#include <QStatusBar>
#include "core/io/identity.h"
#include "ui/common/format.h"
#include "ui/shell/main_window.h"
#include "ui/shell/question.h"
#include "ui/shell/saved_sessions.h"

namespace sourcescope::ui {

void MainWindow::buildGuards() {
  constexpr int kPollMilliseconds = 50;
  awaitingWrites_.setInterval(kPollMilliseconds);
  connect(&awaitingWrites_, &QTimer::timeout, this, [this] {
    if (isExporting() || isSaving()) return;
    awaitingWrites_.stop();
    statusBar()->clearMessage();
    std::exchange(afterWrites_, nullptr)();
  });
  // Going on would hide that the file was not written.
  connect(this, &MainWindow::failed, &awaitingWrites_, &QTimer::stop);

  connect(this, &MainWindow::failed, this, &MainWindow::checkRecording);
  connect(&exporter_, &Exporter::saved, this, &MainWindow::checkRecording);
  for (const Model* model : std::initializer_list<const Model*>{&model_, &review_, &clean_}) {
    connect(model, &Model::changeRequested, this, &MainWindow::checkRecording);
    connect(model, &Model::reported, this, &MainWindow::checkRecording);
  }

  const auto withdraw = [this] {
    sessionFinder_.cancel();
    offer_->hide();
  };
  connect(&review_, &ReviewModel::closed, this, withdraw);
  connect(&keeper_, &SessionKeeper::reported, this, withdraw);
  connect(&review_, &ReviewModel::opened, this, [this, withdraw] {
    withdraw();
    if (!keeper_.isOpening()) offerSession();
  });
}

bool MainWindow::isExporting() {
  return exporter_.runner().busy() || review_.isExporting() || clean_.worker().busy();
}

bool MainWindow::isSaving() const {
  return review_.isSaving() || keeper_.isSaving();
}

bool MainWindow::mayInterrupt(const std::function<void()>& retry) {
  awaitingWrites_.stop();
  if (!isExporting() && !isSaving()) return true;
  if (isExporting()) {
    bool hasFailed = false;
    const auto listening = connect(this, &MainWindow::failed, this, [&hasFailed] { hasFailed = true; });
    const int answer = askToChoose(
        *this, "Work under way",
        clean_.worker().busy()
            ? "Clean is still cleaning or exporting the recording. If you stop it, its result is lost."
            : "An export is still being written. If you stop it, its file is not saved.",
        {"&Wait for it, then go on", "&Stop it"});
    disconnect(listening);
    if (answer < 0 || (answer == 0 && hasFailed)) return false;
    if (answer == 1) {
      exporter_.runner().cancel();
      if (review_.isExporting()) review_.cancel();
      if (clean_.worker().busy()) clean_.cancel();
    }
  }
  statusBar()->showMessage("Waiting for the work under way…");
  afterWrites_ = retry;
  awaitingWrites_.start();
  return false;
}

void MainWindow::checkRecording() {
  const Workbench bench = this->bench();
  const auto task = [this, bench, files = bench.identities()](const Job&) {
    return [this, bench, files, fate = fateOfRecording(files)] {
      if (!fate.isLost() || files != bench.identities() || keeper_.isOpening() || review_.isOpening()) return;
      // A failure that has the same cause says more, and one that has another must stay.
      QString text = banner_->isVisible() ? banner_->findChild<QLabel*>()->text() : QString();
      const bool isGone = fate.kind == FileFate::Kind::Gone;
      if (!text.contains("since it was opened")) {
        text = (text + " " + qs(fate.describe())).trimmed() +
               (isGone ? " Put it back, or export it from Review while it is still open."
                       : " This window still shows the earlier file.");
      }
      banner_->showFailure(text, isGone ? "" : "Open it again…", [this] { openAgain(); });
    };
  };
  fileChecker_.submit(task, [](const std::exception_ptr&) {});
}

void MainWindow::openAgain() {
  const Recording* subject = bench().subject();
  if (subject == nullptr) return;
  const std::string file = subject->name;
  if (!mayInterrupt([this] { openAgain(); })) return;
  const auto afresh = [this, file] { review_.open(file); };
  if (!review_.unsaved() && !keeper_.isModified()) return afresh();
  QStringList choices{"&Keep my work", "&Discard my work"};
  if (review_.recording() != nullptr) choices.prepend("&Save the marks apart…");
  const int answer = askToChoose(*this, "The recording has changed",
                                 QString("Your unsaved work was done on the earlier %1. Keep it only if the "
                                         "new file is the same recording of the same patient.")
                                     .arg(QFileInfo(qs(file)).fileName()),
                                 choices);
  if (answer < 0) return checkRecording();
  if (answer == choices.size() - 1) return afresh();
  if (answer == choices.size() - 2) return keeper_.reopen();
  const QString table = askForMarksFile(*this, qs(file));
  table.isEmpty() ? checkRecording() : review_.saveAnnotations(table.toStdString(), afresh);
}

void MainWindow::offerSession() {
  const auto task = [this, file = review_.recording()->header().name,
                     shown = review_.annotations()](const Job& job) {
    return [this, found = findSessionOf(file, shown, job)] {
      if (!found) return;
      offer_->showFailure(
          QString("The session %1, saved on %2, holds %3.")
              .arg(QFileInfo(found->path).fileName(), found->saved.toString("yyyy-MM-dd 'at' HH:mm"),
                   found->hasOtherMarks ? "marks on this recording that are not shown here"
                                        : "earlier work on this recording"),
          "Open the session", [this, path = found->path] { openFile(path); });
    };
  };
  sessionFinder_.submit(task, [](const std::exception_ptr&) {});
}

}  // namespace sourcescope::ui
