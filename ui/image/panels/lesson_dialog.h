#pragma once

#include "ui/image/analysis_model.h"

class QWidget;

namespace sourcescope::ui {

/// Where a teacher's own lessons are looked for.
QString lessonDirectory();

/// Asks for a lesson's words and its file, and saves the model's simulation with them. The model reports the
/// outcome.
void askToSaveLesson(AnalysisModel& model, QWidget* parent);

}  // namespace sourcescope::ui
