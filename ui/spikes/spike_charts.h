#pragma once

#include <QWidget>

#include "ui/spikes/spike_model.h"

namespace sourcescope::ui {

// The views of the Spikes workspace, which read its model.

/// Which member is looked at, and what was decided about it.
QString memberText(const SpikeModel& model);
/// The seconds about the member that is looked at.
QWidget* makeMemberPage(SpikeModel& model);
/// When the members of each cluster occur, and what was decided about them. A click chooses one.
QWidget* makeSpikeTimes(SpikeModel& model);
QWidget* makeClusterAverage(SpikeModel& model);
QWidget* makeClusterOverlay(SpikeModel& model);
QWidget* makeClusterField(SpikeModel& model);

}  // namespace sourcescope::ui
