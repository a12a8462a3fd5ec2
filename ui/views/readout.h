#pragma once

#include <QWidget>

namespace sourcescope::ui {

/// Shows `text` beside the point `pixel` of `view`, at once. Without a text it takes away what `view` showed.
void showReadout(QWidget& view, QPoint pixel, const QString& text);

}  // namespace sourcescope::ui
