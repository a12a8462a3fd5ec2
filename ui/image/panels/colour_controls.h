#pragma once

#include <QWidget>

#include "core/base/option.h"
#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

const Options<ColourScale>& colourScaleOptions();
/// A UsageError unless the top lies above the threshold.
void requireRisingLimits(const ColourScale& colours);
/// `bar` with a button at its end, which unfolds the colour map and the typed limits beneath it.
QWidget* withColourControls(AnalysisModel& model, QWidget* bar);

}  // namespace sourcescope::ui
