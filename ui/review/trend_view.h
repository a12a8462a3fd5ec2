#pragma once

#include <QWidget>

#include "ui/review/review_model.h"

namespace sourcescope::ui {

/// Each side's spectrogram and the rate of spikes over the whole recording, while the display has the trends.
/// A click turns there.
QWidget* makeTrendView(ReviewModel& model);

}  // namespace sourcescope::ui
