#pragma once

#include <QActionGroup>
#include <QMenu>
#include "ui/shell/session_keeper.h"

namespace sourcescope::ui {

/// The actions and questions of sessions.
class SessionMenus : public QObject {
  Q_OBJECT

 public:
  SessionMenus(SessionKeeper& keeper, Workbench bench, QWidget& window);

  void addSaveActions(QMenu& file);
  void addEditActions(QMenu& edit);
  /// Off during a lesson, where they would act on work that is out of sight.
  void enableEditing(bool enabled) { editing_.setEnabled(enabled); }

  /// Asks for a name if the session has none, or if `askName`. `then` follows success.
  void save(bool askName, const std::function<void()>& then = {});
  /// Asks about an unsaved session. True when the work may be dropped now; after saving it calls `retry`.
  bool mayDiscard(const std::function<void()>& retry, bool withStudy = true);
  /// Asks about work that a crash or a kill left behind. True when some is being opened.
  bool offerRecovery();
  /// For the first pane's image or, while Clean is shown, for the cleaned recording.
  void copyAsCommand() { copyAs(false); }
  void copyAsPython() { copyAs(true); }

 private:
  void copyAs(bool python);
  bool eventFilter(QObject* watched, QEvent* event) override;
  QString askForFile(const QString& missing);
  QString askForOriginal(const RecordingFile& replaced);
  void askAboutConflict(const std::function<void()>& then);

  SessionKeeper& keeper_;
  Workbench bench_;
  QWidget& window_;
  QActionGroup editing_{nullptr};
};

}  // namespace sourcescope::ui
