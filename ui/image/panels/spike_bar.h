#pragma once

#include <QWidget>

#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

/// While an average of spikes is imaged: its three phases, whether the source moves, and the single dipoles.
QWidget* makeSpikeBar(AnalysisModel& model);

}  // namespace sourcescope::ui
