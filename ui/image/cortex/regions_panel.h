#pragma once

#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

/// The atlas, the regions that are grown from the crosshair, and their list.
QWidget* makeRegionsPanel(AnalysisModel& model);
/// The time course of the region at the crosshair.
QWidget* makeRegionCourse(AnalysisModel& model);

}  // namespace sourcescope::ui
