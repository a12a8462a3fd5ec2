#pragma once

#include <QWidget>

#include "ui/review/review_model.h"

namespace sourcescope::ui {

/// The whole recording's independent components, each with its charts, its suggested class and a box to
/// remove it.
QWidget* makeComponentsPage(ReviewModel& model);

}  // namespace sourcescope::ui
