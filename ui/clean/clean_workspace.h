#pragma once

#include <QWidget>

#include "ui/clean/clean_model.h"

namespace sourcescope::ui {

class ReviewModel;

/// The traces, the charts and the measures.
QWidget* makeCleanViews(CleanModel& model);

/// The views with their settings. Whenever it is shown, it takes up the recording under review, with the
/// user's events and bad channels.
QWidget* makeCleanWorkspace(CleanModel& model, ReviewModel& review);

}  // namespace sourcescope::ui
