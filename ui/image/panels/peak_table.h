#pragma once

#include <QStringList>
#include <QWidget>
#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

/// The headings, then a row for each fitted dipole, else for each peak.
std::vector<QStringList> peakTableText(const Reconstruction& image);
/// The first pane's peaks; a click moves the crosshair.
QWidget* makePeakList(AnalysisModel& model);

}  // namespace sourcescope::ui
