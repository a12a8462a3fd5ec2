#pragma once

#include <QLineEdit>
#include <QPointer>
#include <QTreeWidget>

#include "ui/shell/commands.h"

namespace sourcescope::ui {

/// A field that lists the window's commands as their words are typed. Enter or a click runs one.
class CommandSearch : public QLineEdit {
  Q_OBJECT

 public:
  explicit CommandSearch(QMainWindow& window);

  /// Takes the keyboard, and gives it back afterwards.
  void begin();

 protected:
  bool event(QEvent* event) override;
  void keyPressEvent(QKeyEvent* event) override;
  void focusOutEvent(QFocusEvent* event) override;

 private:
  void showMatches();
  void run(int row);
  void finish();

  QMainWindow& window_;
  QTreeWidget* list_;
  QPointer<QWidget> hadFocus_;
  std::vector<Command> commands_;
  std::vector<Command> matches_;
};

}  // namespace sourcescope::ui
