#include "ui/views/map_colouring.h"

#include "ui/views/colours.h"
#include "ui/views/sketch.h"

namespace sourcescope::ui {

double thresholdOf(const AnalysisModel& model, size_t pane) {
  const Resolution& shown = model.pane(pane)->shown;
  return shown.show == Show::Map || shown.shape ? model.display().threshold : 0;
}

double scaleFloorOf(const AnalysisModel& model, size_t pane) {
  const PaneResult& result = *model.pane(pane);
  const bool cutByAnotherMap = result.shown.show == Show::Map && !result.image.solution->toMoment.empty();
  return cutByAnotherMap ? 0 : thresholdOf(model, pane);
}

MapPlane::MapPlane(const AnalysisModel& model, size_t pane, int normal, const Point& position)
    : threshold_(static_cast<float>(thresholdOf(model, pane))),
      floor_(static_cast<float>(scaleFloorOf(model, pane))) {
  const PaneResult& result = *model.pane(pane);
  static const Lattice none{.spacing = 1};
  const Lattice& lattice = result.image.space->lattice ? *result.image.space->lattice : none;
  const auto [u, v] = planeAxes(normal);
  spacing_ = lattice.spacing;
  // A border of empty cells lets the grid's edge be interpolated too.
  corner_ << lattice.corner[u] - spacing_, lattice.corner[v] - spacing_;
  values_ = locator_ = inside_ = Eigen::MatrixXf::Zero(lattice.shape[u] + 2, lattice.shape[v] + 2);
  const auto [top, locatorTop] = model.scale(pane);
  Cell cell = lattice.cellAt(position);
  for (cell[v] = 0; cell[v] < lattice.shape[v]; ++cell[v]) {
    for (cell[u] = 0; cell[u] < lattice.shape[u]; ++cell[u]) {
      const auto point = lattice.pointIn(cell);
      if (!point) continue;
      inside_(cell[u] + 1, cell[v] + 1) = 1;
      if (!(top > 0)) continue;
      values_(cell[u] + 1, cell[v] + 1) = static_cast<float>(result.shown.map[*point] / top);
      locator_(cell[u] + 1, cell[v] + 1) = static_cast<float>(result.locator()[*point] / locatorTop);
    }
  }
}

QRgb MapPlane::colourAt(double u, double v) const {
  const auto x = static_cast<float>((u - corner_.x()) / spacing_);
  const auto y = static_cast<float>((v - corner_.y()) / spacing_);
  const float inside = sampleNodes(inside_, x, y);
  if (inside < 0.4F) return 0;
  if (sampleNodes(locator_, x, y) < threshold_ * inside) return kBrainColour.rgb();
  return magnitudeColour((sampleNodes(values_, x, y) / inside - floor_) / (1 - floor_));
}

}  // namespace sourcescope::ui
