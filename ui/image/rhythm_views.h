#pragma once

#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

// The single trials at the crosshair. A drag on either sets what is imaged.

/// The spectrum, on which a drag chooses the band.
QWidget* makeSourceSpectrum(AnalysisModel& model);

/// The time–frequency map, on which a drag chooses the band and the window.
QWidget* makeSourceTimeFrequency(AnalysisModel& model);

}  // namespace sourcescope::ui
