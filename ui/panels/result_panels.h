#pragma once

#include <QWidget>
#include "ui/models/analysis_model.h"

namespace sourcescope::ui {

/// The first pane's peaks, or its dipoles. A click on a row moves the crosshair there.
QWidget* makePeakTable(AnalysisModel& model);

/// The same table as text, headings first.
std::vector<QStringList> peakTableText(const Image& image);

/// A pane in a line or two: the errors against simulated sources, or its kernel's peak error and width.
QWidget* makeSummary(AnalysisModel& model, size_t pane);

/// What the slices show, the threshold, and the crosshair.
QWidget* makeDisplayBar(AnalysisModel& model);

}  // namespace sourcescope::ui
