#pragma once

#include <QColor>
#include <QMenu>

namespace sourcescope::ui {

/// Gives the program its style, and the light or dark theme that was last chosen.
void applyTheme();
/// Offers the light theme, the dark one, or whichever is nearer to the desktop's.
QMenu* appearanceMenu(QWidget* parent);

/// What a colour says.
enum class Tone { Quiet, Info, Good, Warning, Failure };

struct ToneColours {
  QColor fill;
  QColor ink;  ///< It can be read on `fill`, and on the window.
};

/// In the present theme.
ToneColours coloursOf(Tone tone);
/// Colours the text of `widget` and its labels in every theme, and its background too if `filled`.
void setTone(QWidget& widget, Tone tone, bool filled = true);

}  // namespace sourcescope::ui
