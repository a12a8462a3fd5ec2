#pragma once

#include <QWidget>

#include "ui/review/review_model.h"

namespace sourcescope::ui {

/// Asks for a band, for what to image and for its control, and then images that by DICS.
void chooseRhythm(ReviewModel& model, QWidget* parent);

}  // namespace sourcescope::ui
