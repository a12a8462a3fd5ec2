#pragma once

#include <QColor>
#include "ui/models/analysis_model.h"

namespace sourcescope::ui {

/// One plane of a pane's map, interpolated between grid points and coloured.
class MapPlane {
 public:
  /// The plane across `normal` (0 for x) that is nearest to `position`.
  MapPlane(const AnalysisModel& model, size_t pane, int normal, const Point& position);

  /// At head coordinates along the lower and the higher of the other two axes. It is transparent outside the
  /// grid, and the brain's grey below the threshold.
  [[nodiscard]] QRgb colourAt(double u, double v) const;

 private:
  Eigen::MatrixXf values_;
  Eigen::MatrixXf locator_;
  Eigen::MatrixXf inside_;
  Eigen::Vector2d corner_;
  double spacing_ = 1;
  float threshold_ = 0;
  float floor_ = 0;
};

/// The two axes in the plane across `normal`.
inline std::pair<int, int> planeAxes(int normal) {
  return {normal == 0 ? 1 : 0, normal == 2 ? 1 : 2};
}
/// The share of the maximum below which a pane is not coloured; maps of a filter's quality show everything.
double thresholdOf(const AnalysisModel& model, size_t pane);
/// The share of the maximum at the bottom of a pane's colour scale.
double scaleFloorOf(const AnalysisModel& model, size_t pane);

}  // namespace sourcescope::ui
