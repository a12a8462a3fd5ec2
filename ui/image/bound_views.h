#pragma once

#include "ui/image/analysis_model.h"
#include "ui/views/butterfly_view.h"
#include "ui/views/head_view.h"
#include "ui/views/map_view.h"
#include "ui/views/topography_view.h"
#include "ui/views/tuning_view.h"
#include "ui/views/voxel_view.h"

namespace sourcescope::ui {

// Views that show `model` and change it. This is the one place that knows both a view and the model. The
// model must outlive them. Without `pane`, a view shows the first.

/// Without `fixedLayout` it follows the display's.
MapView* makeMapView(AnalysisModel& model, size_t pane, std::optional<MapLayout> fixedLayout = {});
VoxelView* makeVoxelView(AnalysisModel& model, size_t pane);
HeadView* makeHeadView(AnalysisModel& model);
/// It shows what the Image workspace of `window` does, from the same side.
HeadView* makeHeadViewAsIn(AnalysisModel& model, const QWidget& window);
TopographyView* makeTopographyView(AnalysisModel& model);
TuningView* makeTuningView(AnalysisModel& model);
ButterflyView* makeButterflyView(AnalysisModel& model);

}  // namespace sourcescope::ui
