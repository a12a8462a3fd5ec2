#pragma once

#include <QMainWindow>
#include <functional>
#include <vector>

namespace sourcescope::ui {

/// Something that can be done in the window.
struct Command {
  QString title;
  QString place;  ///< Such as "File ▸ Export".
  QString keys;
  bool enabled = true;
  QString help;  ///< Or why it is disabled.
  std::function<void()> run;
  bool isNextStep = false;  ///< It is the button in sight that most users press next.
};

/// The menus' entries, the views' keys, the workspaces' controls, the methods and the manual's pages. They
/// are read off the window as it stands, so none can be forgotten.
std::vector<Command> commandsOf(QMainWindow& window);
/// Those that have every word of `query`, the best first.
std::vector<Command> commandsMatching(const std::vector<Command>& commands, const QString& query);

}  // namespace sourcescope::ui
