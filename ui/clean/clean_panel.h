#pragma once

#include <QWidget>

#include "ui/clean/clean_model.h"

namespace sourcescope::ui {

/// The data, the gradient artifact, the beats and the method, and under them Apply and what follows it.
QWidget* makeCleanPanel(CleanModel& model);

}  // namespace sourcescope::ui
