#pragma once

#include <QWidget>

namespace sourcescope::ui {

/// Shows a button for each of `choices`, the first of them the default, and Cancel. Returns the index of the
/// one that was chosen, or -1.
int askToChoose(QWidget& window, const QString& title, const QString& text, const QStringList& choices);

/// Asks for the name of a table of annotations that will not open with `recording` by itself.
QString askForMarksFile(QWidget& window, const QString& recording);

}  // namespace sourcescope::ui
