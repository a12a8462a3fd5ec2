#pragma once

#include "ui/figure/figure_maker.h"

namespace sourcescope::ui {

/// Composes a figure or a film beside its preview, which follows the window. It is made when first shown.
void showFigureDialog(FigureMaker& maker, QWidget& parent);

}  // namespace sourcescope::ui
