#pragma once

#include <QMenu>

#include "ui/review/review_model.h"

namespace sourcescope::ui {

/// Marks a channel bad or good, and sets its type and a unit that its file lacks.
void addChannelActions(QMenu& menu, ReviewModel& model, Index channel);

}  // namespace sourcescope::ui
