#pragma once

#include <QWidget>

#include "ui/review/review_model.h"

namespace sourcescope::ui {

/// The steps that clean the whole recording. `showComponents` leads to the components.
QWidget* makeArtifactsPanel(ReviewModel& model, const std::function<void()>& showComponents);

/// Switches the traces between before and after the cleaning.
QWidget* makeCleanedSwitch(ReviewModel& model);

}  // namespace sourcescope::ui
