#pragma once

#include <QMenu>

#include "ui/review/review_model.h"

namespace sourcescope::ui {

/// Marks a channel bad or good, and sets its type and a unit that its file lacks.
void addChannelActions(QMenu& menu, ReviewModel& model, Index channel);

/// Marks the trace's channel bad or good. For a bipolar trace, a menu at `at` on the screen asks which
/// electrode.
void toggleBadOfTrace(ReviewModel& model, size_t trace, QWidget& parent, QPoint at);

}  // namespace sourcescope::ui
