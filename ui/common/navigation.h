#pragma once

#include <QWidget>

namespace sourcescope::ui {

/// What a control is called: its accessible name, its own text, or the label that stands before it. It is
/// empty when there is none of these.
QString titleOf(const QWidget& control);
/// From now on, a control without an accessible name gets its title as one when it is first shown.
void nameControlsByTheirLabels();

/// Whether it takes the user's input, and is no mere part of another such control.
bool isControl(const QWidget& widget);
/// Whether `reveal` can bring it into sight: only tabs and folds hide it, and none of those is disabled.
bool canReveal(const QWidget& widget);
/// Turns to the tabs, opens the folds and scrolls to where `widget` is, and gives it the keyboard.
void reveal(QWidget& widget);
/// Reveals the control of that name in the window of `from`, preferring one that is in sight. It is null
/// when there is none to reveal.
QWidget* revealControl(const QWidget& from, const QString& name);

}  // namespace sourcescope::ui
