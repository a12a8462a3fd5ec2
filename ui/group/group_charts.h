#pragma once

#include "core/cohort/group_result.h"
#include "ui/common/format.h"
#include "ui/views/dot_chart.h"
#include "ui/views/line_chart.h"

namespace sourcescope::ui {

/// For the subjects' values, and for anything else in their unit.
ShownUnit groupUnit(const GroupResult& result, double largest);

/// The grand averages: at the sensors their mean over `rows`, and without any the field's strength over all.
void showGrandAverage(LineChart& chart, const GroupResult& result, const std::vector<Index>& rows);

/// Each subject's mean over `tests`, with the mean of each group or the fitted line.
void showSubjectValues(DotChart& chart, const GroupResult& result, const std::vector<int>& tests);

}  // namespace sourcescope::ui
