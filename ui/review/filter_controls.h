#pragma once

#include <QWidget>

#include "ui/review/review_model.h"

namespace sourcescope::ui {

/// The two edges of the band, causal as in a clinic or without delay, and the mains notch.
QWidget* makeFilterControls(ReviewModel& model);

}  // namespace sourcescope::ui
