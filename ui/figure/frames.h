#pragma once

#include "core/base/job.h"
#include "ui/figure/drawing.h"
#include "ui/figure/figure_settings.h"
#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

/// Gives a worker the next frame, which only the GUI thread can draw, or nothing after the last. It waits,
/// reports its progress, and throws what the drawing or its computation threw.
using Frames = std::function<std::optional<Drawing>(const Job& job)>;

// `model` must have a result. `owner` is a widget of its window that ends before it does. `scale` is as for
// `Figure::drawMore`.

/// One frame, once the model has its verdict.
Frames stillOf(AnalysisModel& model, const FigureSettings& settings, double scale, QWidget& owner);
/// Each frame is computed by a model of its own, so the user's work stays as it is. Over time, all share the
/// colour scale of the strongest. Settings that give no film are a UsageError.
Frames filmOf(const AnalysisModel& model, const FigureSettings& settings, double scale, QWidget& owner);

}  // namespace sourcescope::ui
