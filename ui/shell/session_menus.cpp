#include "ui/shell/session_menus.h"

#include <QClipboard>
#include <QFileDialog>
#include <QGuiApplication>
#include <QKeyEvent>
#include <QLineEdit>
#include <QMessageBox>
#include <QPushButton>
#include "core/io/annotations_file.h"
#include "core/io/inputs.h"
#include "core/study/session/command_line.h"
#include "core/study/session/session_file.h"
#include "ui/common/format.h"
#include "ui/shell/question.h"

namespace sourcescope::ui {

SessionMenus::SessionMenus(SessionKeeper& keeper, Workbench bench, QWidget& window)
    : keeper_(keeper), bench_(bench), window_(window) {
  keeper.locate = [this](const QString& missing) { return askForFile(missing); };
  keeper.locateOriginal = [this](const RecordingFile& replaced) { return askForOriginal(replaced); };
  keeper.conflicted = [this](const std::function<void()>& then) { askAboutConflict(then); };
  QCoreApplication::instance()->installEventFilter(this);
}

// A field would keep the keys of undo for its text even after Enter, and then show a value that is not in
// use.
bool SessionMenus::eventFilter(QObject* watched, QEvent* event) {
  if (event->type() != QEvent::ShortcutOverride) return false;
  const auto* widget = qobject_cast<QWidget*>(watched);
  const auto* key = static_cast<QKeyEvent*>(event);
  if (widget == nullptr || widget->window() != &window_ ||
      !(key->matches(QKeySequence::Undo) || key->matches(QKeySequence::Redo)))
    return false;
  const auto* field = qobject_cast<const QLineEdit*>(widget);
  return field == nullptr || !field->isModified();
}

void SessionMenus::addSaveActions(QMenu& file) {
  QAction* again =
      file.addAction("&Save the session", QKeySequence("Ctrl+Shift+S"), this, [this] { save(false); });
  QAction* anew = file.addAction("Save the session &as…", this, [this] { save(true); });
  again->setObjectName("saveSession");
  for (QAction* action : {again, anew}) action->setEnabled(false);
  connect(&keeper_.history(), &History::settled, &file, [this, again, anew] {
    const bool isOpen = bench_.imaging.result() || bench_.review.recording() != nullptr ||
                        !bench_.group.study().subjects.empty() || bench_.cleaning.request().hasData();
    for (QAction* action : {again, anew}) action->setEnabled(isOpen);
  });
}

void SessionMenus::addEditActions(QMenu& edit) {
  History& history = keeper_.history();
  QAction* undo = edit.addAction("&Undo", QKeySequence::Undo, &history, &History::undo);
  QAction* redo = edit.addAction("&Redo", &history, &History::redo);
  redo->setShortcuts({QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")});
  undo->setObjectName("undo");
  redo->setObjectName("redo");
  edit.addSeparator();
  QAction* copy =
      edit.addAction("Copy as &command", QKeySequence("Ctrl+Shift+C"), this, &SessionMenus::copyAsCommand);
  copy->setToolTip("Copies a command line that gives the same numbers.");
  QAction* python =
      edit.addAction("Copy as &Python", QKeySequence("Ctrl+Shift+P"), this, &SessionMenus::copyAsPython);
  python->setToolTip("Copies Python that gives the same numbers.");
  edit.setToolTipsVisible(true);
  for (QAction* action : {undo, redo, copy, python}) editing_.addAction(action);
  const auto show = [this, &history, undo, redo, copy, python] {
    const auto title = [](QAction* action, const QString& verb, const QString& change) {
      action->setText(change.isEmpty() ? verb : verb + ": " + change);
      action->setEnabled(!change.isEmpty());
    };
    title(undo, "&Undo", history.undoTitle());
    title(redo, "&Redo", history.redoTitle());
    for (QAction* action : {copy, python})
      action->setEnabled(bench_.imaging.result() || bench_.cleaning.request().hasData() ||
                         !bench_.group.study().subjects.empty());
  };
  connect(&history, &History::changed, &edit, show);
  connect(&history, &History::settled, &edit, show);
  show();
}

void SessionMenus::save(bool askName, const std::function<void()>& then) {
  if (bench_.session() == Session{} || keeper_.isOpening()) return;
  QString path = keeper_.path();
  if (path.isEmpty() || askName) {
    if (const std::vector<std::string> files = pathsOf(bench_.session()); path.isEmpty() && !files.empty()) {
      const QFileInfo first(qs(files.front()));
      path = first.dir().filePath((bench_.session().study ? "study" : first.baseName()) + qs(kSessionEnding));
    }
    QFileDialog dialog(&window_, "Save the session", path.isEmpty() ? "session" + qs(kSessionEnding) : path,
                       "Sessions (*" + qs(kSessionEnding) + ")");
    dialog.setAcceptMode(QFileDialog::AcceptSave);
    dialog.setDefaultSuffix(qs(kSessionEnding));
    if (dialog.exec() != QDialog::Accepted) return;
    path = dialog.selectedFiles().front();
    if (!path.endsWith(qs(kSessionEnding))) {
      emit keeper_.failed(path + ": A session's name must end in " + qs(kSessionEnding) + ".");
      return;
    }
  }
  keeper_.save(path, then);
}

bool SessionMenus::mayDiscard(const std::function<void()>& retry, bool withStudy) {
  if (!keeper_.isModified(withStudy)) return true;
  QMessageBox question(
      QMessageBox::Warning, "Unsaved work",
      keeper_.path().isEmpty()
          ? "Save this analysis as a session, to go on with it later?"
          : QString("The session %1 has changed. Save it?").arg(QFileInfo(keeper_.path()).fileName()),
      QMessageBox::Save | QMessageBox::Discard | QMessageBox::Cancel, &window_);
  question.setTextFormat(Qt::PlainText);
  const int answer = question.exec();
  if (answer == QMessageBox::Save) save(false, retry);
  return answer == QMessageBox::Discard;
}

bool SessionMenus::offerRecovery() {
  for (const QString& orphan : Autosave::orphans()) {
    QMessageBox question(QMessageBox::Question, "Recover unsaved work",
                         "Sourcescope ended with unsaved work, as of " +
                             QFileInfo(orphan).lastModified().toString("yyyy-MM-dd HH:mm") + ". Recover it?",
                         QMessageBox::Open | QMessageBox::Discard | QMessageBox::Cancel, &window_);
    question.button(QMessageBox::Open)->setText("&Recover");
    question.button(QMessageBox::Cancel)->setText("Ask &next time");
    question.setDefaultButton(QMessageBox::Open);
    const int answer = question.exec();
    // Another window may have recovered it while the question stood.
    if (!Autosave::orphans().contains(orphan)) continue;
    if (answer == QMessageBox::Discard) {
      QFile::remove(orphan);
      continue;
    }
    if (answer == QMessageBox::Open) keeper_.recover(orphan);
    return answer == QMessageBox::Open;
  }
  return false;
}

QString SessionMenus::askForFile(const QString& missing) {
  const QFileInfo file(missing);
  QMessageBox question(QMessageBox::Question, "A file has moved",
                       "The session needs " + missing + ", which is no longer there.",
                       QMessageBox::Open | QMessageBox::Cancel, &window_);
  question.setTextFormat(Qt::PlainText);
  question.button(QMessageBox::Open)->setText("&Find it…");
  question.setDefaultButton(QMessageBox::Open);
  if (question.exec() != QMessageBox::Open) return {};
  const QString title = "Where is " + file.fileName() + "?";
  const bool isFolder = file.suffix() == "ds" || file.fileName() == "bem";
  return isFolder ? QFileDialog::getExistingDirectory(&window_, title)
                  : QFileDialog::getOpenFileName(&window_, title);
}

QString SessionMenus::askForOriginal(const RecordingFile& replaced) {
  const QString file = qs(replaced.file);
  QStringList choices{"&Find the original…"};
  if (replaced.annotations) choices << "&Save the marks apart…";
  const int answer = askToChoose(window_, "The recording has changed",
                                 file +
                                     " is not the recording that this work was done on. The file has been "
                                     "overwritten or replaced, so your marks are not put on it.",
                                 choices);
  if (answer == 0)
    return QFileDialog::getOpenFileName(&window_, "Where is the original?", QFileInfo(file).path());
  const QString table = answer == 1 ? askForMarksFile(window_, file) : QString();
  if (table.isEmpty()) return {};
  try {
    Annotations marks = replaced.annotations.value_or(Annotations{});
    marks.channels = replaced.layout.channels;
    requireNotAnInput(table.toStdString(), std::array{replaced.file});
    saveAnnotations(table.toStdString(), marks);
    emit keeper_.reported("Saved " + table);
  } catch (const std::runtime_error& error) {
    askToChoose(window_, "The marks are not saved", qs(error.what()), {});
  }
  return {};
}

void SessionMenus::askAboutConflict(const std::function<void()>& then) {
  const int answer =
      askToChoose(window_, "The session has changed",
                  QString("Another window or program has saved %1 since you opened or saved it. "
                          "Replacing it loses the work that was saved there.")
                      .arg(QFileInfo(keeper_.path()).fileName()),
                  {"&Save under another name…", "&Replace it"});
  if (answer == 0) save(true, then);
  if (answer == 1) keeper_.save(keeper_.path(), then, true);
}

void SessionMenus::copyAs(bool python) {
  const auto copy = [this, python](const std::string& code) {
    QGuiApplication::clipboard()->setText(qs(python ? "import sourcescope\n\n" + code : code));
    emit keeper_.reported("Copied: " + qs(code).simplified());
  };
  const auto isShown = [this](const char* workspace) {
    return window_.findChild<QWidget*>(workspace)->isVisible();
  };
  const auto& result = bench_.imaging.result();
  const bool hasCleaning = bench_.cleaning.request().hasData();
  const bool ofStudy =
      !bench_.group.study().subjects.empty() && ((!result && !hasCleaning) || isShown("studyWorkspace"));
  const bool ofCleaning = !ofStudy && hasCleaning && (!result || isShown("cleanWorkspace"));
  const bool ofImage = !ofStudy && !ofCleaning;
  if (ofImage && !result) return;
  // The crosshair is no unsaved work, but a kernel lies at it.
  const bool ofKernel = ofImage && result->panes.front().shown.show != Show::Map;
  if (ofKernel && python)
    return emit keeper_.failed(
        "Python gives maps, and not a filter's resolution. Show the map, or copy it as a command.");
  if (ofImage) {
    Session session{result->firstPane()};
    forEachPath(session, [](std::string& path) { path = std::filesystem::absolute(path).string(); });
    if (const auto code = (python ? imagingScript : imagingCommand)(*session.imaging,
                                                                    result->image().recording->continuous))
      return copy(*code);
  }
  const auto copyRun = [this, copy, python, ofStudy, ofCleaning] {
    const std::string path = keeper_.path().toStdString();
    if (!python)
      return copy(concat("sourcescope-cli ", ofStudy ? "group " : "run ", shellWord(path),
                         ofCleaning ? " --cleaned-out cleaned.fif" : ""));
    copy(concat(ofStudy      ? "result = sourcescope.group("
                : ofCleaning ? "cleaned = sourcescope.Recording.from_session("
                             : "image = sourcescope.Image.from_session(",
                pythonText(path), ")\n"));
  };
  if (!keeper_.path().isEmpty() && !keeper_.isModified() && !ofKernel) return copyRun();
  QMessageBox question(
      QMessageBox::Question, python ? "Copy as Python" : "Copy as command",
      QString("%1, so the %2 runs a saved session. Save the session now?")
          .arg(ofStudy ? "A study has its subjects' own settings" : "These data were made in the window",
               python ? "script" : "command"),
      QMessageBox::Save | QMessageBox::Cancel, &window_);
  if (question.exec() == QMessageBox::Save) save(false, copyRun);
}

}  // namespace sourcescope::ui
