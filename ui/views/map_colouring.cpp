#include "ui/views/map_colouring.h"

namespace sourcescope::ui {

double thresholdOf(const AnalysisModel& model, size_t pane) {
  const Resolution& shown = model.pane(pane)->shown;
  return shown.show == Show::Map || shown.shape ? model.display().threshold : 0;
}

bool coloursMap(const AnalysisModel& model, size_t pane) {
  const PaneResult& result = *model.pane(pane);
  return result.shown.show != Show::Map || result.image.solution->dipoles.empty() ||
         model.display().dipoleScan;
}

bool hidesNoise(const AnalysisModel& model, size_t pane) {
  const PaneResult& result = *model.pane(pane);
  return model.display().aboveNoise && result.shown.show == Show::Map && result.image.noise;
}

double scaleFloorOf(const AnalysisModel& model, size_t pane) {
  const PaneResult& result = *model.pane(pane);
  const bool cutByAnotherMap = result.shown.show == Show::Map && !result.image.solution->toMoment.empty();
  return cutByAnotherMap ? 0 : thresholdOf(model, pane);
}

}  // namespace sourcescope::ui
