#pragma once

#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

/// Where the sources lie (a grid, a cortex or a forward solution), and how they may turn.
QWidget* makeSourcesPanel(AnalysisModel& model);

}  // namespace sourcescope::ui
