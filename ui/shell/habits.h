#pragma once

#include <QMainWindow>

#include "ui/shell/workbench.h"

namespace sourcescope::ui {

// What a window keeps from one start to the next: its place and size, the sizes of its parts, the polarity
// and the clock.

void rememberHabits(const Workbench& bench, QMainWindow& window);
/// A window without any takes most of a large screen.
void restoreHabits(const Workbench& bench, QMainWindow& window);
/// Gives the parts of every workspace their first sizes.
void resetLayout(QMainWindow& window);

}  // namespace sourcescope::ui
