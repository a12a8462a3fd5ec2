#pragma once

#include <QWidget>
#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

/// Whether a pane's result can be trusted, with the reason and a remedy when not.
QWidget* makeVerdictLine(AnalysisModel& model, size_t pane);
/// Where, when and how sure, for the first pane, with the remedy of its gravest doubt.
QWidget* makeAnswer(AnalysisModel& model);

/// A pane in a line or two: the errors against simulated sources, or its kernel's peak error and width.
QWidget* makeSummary(AnalysisModel& model, size_t pane);

/// What the slices show, the threshold, and the crosshair.
QWidget* makeDisplayBar(AnalysisModel& model);
/// The first pane's value at the crosshair.
QWidget* makeCursorValue(AnalysisModel& model);

}  // namespace sourcescope::ui
