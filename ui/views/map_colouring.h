#pragma once

#include "ui/models/analysis_model.h"

namespace sourcescope::ui {

/// The share of the maximum below which a pane is not coloured; maps of a filter's quality show everything.
double thresholdOf(const AnalysisModel& model, size_t pane);
/// The share of the maximum at the bottom of a pane's colour scale.
double scaleFloorOf(const AnalysisModel& model, size_t pane);

}  // namespace sourcescope::ui
