#pragma once

#include <QWidget>

#include "ui/review/review_model.h"

namespace sourcescope::ui {

/// The single trials behind Review's averages, and the conditions with their standard errors.
QWidget* makeTrialsWorkspace(ReviewModel& model);

}  // namespace sourcescope::ui
