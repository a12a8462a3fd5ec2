#pragma once

#include <QWidget>
#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

/// What to image: the condition, channels, noise and source space.
QWidget* makeDataPanel(AnalysisModel& model);

/// What `AnalysisSettings::condition` is for a condition: its name, unless an earlier one has that too.
std::string conditionSetting(const Recording& recording, Index condition);

/// `none`, and then each condition by that.
std::vector<Choice> conditionChoices(const Recording& recording, const std::string& none);

}  // namespace sourcescope::ui
