#include "ui/image/map_values.h"

#include <span>
#include <tuple>
#include "core/anatomy/anatomy.h"
#include "core/study/verdict.h"
#include "ui/common/format.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

namespace {

MapScale scaleOf(const AnalysisModel& model, size_t index) {
  const PaneResult& pane = *model.pane(index);
  const Solution& solution = *pane.image.solution;
  const bool ofData = pane.shown.show == Show::Map;
  MapScale scale;
  std::tie(scale.top, scale.locatorTop) = model.scale(index);
  // Maps of a filter's quality show everything.
  scale.threshold = ofData || pane.shown.shape ? model.display().threshold : 0;
  const bool cutByAnotherMap = ofData && !solution.toMoment.empty();
  scale.floor = cutByAnotherMap ? 0 : scale.threshold;
  scale.coloured = !ofData || solution.dipoles.empty() || model.display().dipoleScan;
  scale.unit = pane.shown.unit;
  scale.isSigned = ofData && pane.image.isSigned;
  const ColourScale& colours = model.display().colours;
  scale.colours = colours.map;
  if (!model.sharesLimits(index) || (!colours.lowest && !colours.highest)) return scale;
  const double factor = typedUnitOf(scale.unit).factor;
  const double bottom = colours.lowest.value_or(factor * scale.floor * scale.top) / factor;
  if (colours.lowest) {
    scale.least = bottom;
    if (!cutByAnotherMap && scale.locatorTop > 0) scale.threshold = bottom / scale.locatorTop;
  }
  // A threshold above the whole map leaves the scale nothing to span.
  scale.top = colours.highest ? *colours.highest / factor : scale.top > bottom ? scale.top : 2 * bottom;
  scale.floor = bottom < scale.top ? bottom / scale.top : 0;
  return scale;
}

// The chosen component's dipole, else those that the method fitted.
std::span<const FittedDipole> shownDipoles(const Reconstruction& image, std::optional<int> component) {
  if (!component || !image.componentDipoles) return image.solution->dipoles;
  return std::span(*image.componentDipoles).subspan(*component, 1);
}

std::vector<Sphere> confidenceBalls(const Reconstruction& image) {
  std::vector<Sphere> balls;
  if (!image.verdict || image.peaks.empty()) return balls;
  // Of moving dipoles, the peaks are those of one instant.
  const size_t count = image.solution->dipoles.empty() ? 1 : image.peaks.size();
  for (size_t i = 0; i < count; ++i) {
    const Confidence& confidence = image.verdict->peaks[i];
    if (!confidence.withinNoise()) balls.push_back({image.peaks[i].position, confidence.radius95});
  }
  return balls;
}

std::vector<MapMarks::Source> trueSourceMarks(const Reconstruction& image, bool withErrors) {
  std::vector<MapMarks::Source> marks;
  const auto truth = image.recording->truth();
  if (!truth) return marks;
  const std::vector<SourceError> errors = sourceErrors(*truth, image.peaks);
  for (size_t i = 0; i < errors.size(); ++i) {
    MapMarks::Source& mark = marks.emplace_back();
    mark.position = truth->sources[i].position;
    if (withErrors) mark.label = errors[i].found ? millimetres(errors[i].distance) : "no peak";
  }
  return marks;
}

}  // namespace

MapPicture mapPictureOf(const AnalysisModel& model, size_t pane) {
  MapPicture map;
  map.display = model.display().slices;
  map.frame = model.frame();
  const PaneResult* shown = model.pane(pane);
  if (shown == nullptr) return map;
  const Reconstruction& image = shown->image;
  // These point into the result and keep it alive, so nothing is copied.
  map.field = {model.result(), &shown->field};
  map.locator = {model.result(), &shown->locator()};
  map.pointValues = {model.result(), &shown->shown.map};
  if (model.display().aboveNoise && shown->overNoise.size() > 0)
    map.overNoise = {model.result(), &shown->overNoise};
  map.space = image.space;
  map.scale = scaleOf(model, pane);
  if (map.scale.isSigned) map.values = {model.result(), &image.map};
  map.scalp = image.head->scalp;
  map.anatomy = image.anatomy;
  if (map.display.surfaces && image.anatomy && !image.anatomy->isTemplate)
    map.surfaces = {image.head, &image.head->surfaces};
  // Otherwise nothing would show that only a part of the brain was searched.
  map.dimsOutside = model.result()->request.settings.space.region.has_value();
  return map;
}

MapMarks mapMarksOf(const AnalysisModel& model, size_t pane) {
  MapMarks marks;
  const PaneResult* shown = model.pane(pane);
  if (shown == nullptr) return marks;
  const Reconstruction& image = shown->image;
  const Display& display = model.display();
  const bool ofData = shown->shown.show == Show::Map;
  for (const FittedDipole& dipole : shownDipoles(image, display.component))
    marks.dipoles.push_back({dipole.position, dipole.moment});
  marks.trueSources = trueSourceMarks(image, ofData);
  if (const SpikeSources* spikes = model.spikeSources(); spikes != nullptr && ofData && display.cloud) {
    for (const FittedDipole& dipole : spikes->cloud)
      marks.cloud.push_back({dipole.position, dipole.moment, kCloudColour});
  }
  if (ofData && !display.component) marks.confidence = confidenceBalls(image);
  if (display.searchLevels) marks.searchLevels = {image.solution, &image.solution->levels};
  return marks;
}

}  // namespace sourcescope::ui
