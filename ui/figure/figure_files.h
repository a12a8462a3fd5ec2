#pragma once

#include <QString>

#include "ui/figure/drawing.h"
#include "ui/figure/figure_settings.h"

namespace sourcescope::ui {

/// A UsageError that names the file, unless it ends in .png, .pdf or .svg.
void requireFigureName(const QString& path);
/// The bytes of the kind of file that `path` names, at the settings' width and resolution. Any thread may
/// call it.
QByteArray figureFile(const QString& path, const Drawing& drawing, const FigureSettings& settings);

}  // namespace sourcescope::ui
