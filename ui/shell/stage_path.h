#pragma once

#include <QTabWidget>

#include "ui/image/notes.h"
#include "ui/shell/workbench.h"

namespace sourcescope::ui {

/// How far one stage has come.
struct StageState {
  QString state;  ///< A few words; empty while the stage is still to come.
  QStringList warnings;
  QString control;  ///< The name of the one that a click leads to.
};

/// One for each `Stage`. Unless `imageIsShown`, an image of another file than the one under review is passed
/// over.
std::vector<StageState> stagesOf(const Workbench& bench, bool imageIsShown);
/// The stages in a row, each with its state and warnings. It follows the models and `workspaces`.
QWidget* makeStagePath(const Workbench& bench, QTabWidget& workspaces);

}  // namespace sourcescope::ui
