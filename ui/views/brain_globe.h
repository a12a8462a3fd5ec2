#pragma once

#include <QImage>
#include <vector>

#include "ui/views/map_picture.h"

namespace sourcescope::ui {

/// The outside of the brain, as a grid of longitudes and latitudes with a picture on it. The folds in the
/// picture are those of the MRI just beneath, so any MRI has them, without a cortex being made.
class BrainGlobe {
 public:
  static constexpr int kColumns = 73;
  /// How far beneath the surface a map still shows on it.
  static constexpr double kDeepest = 40 * kMillimetre;

  /// Whether the map has a brain, and values between its points.
  static bool suits(const MapPicture& map);
  /// The picture with the map's strongest value under each place. The grid is made anew for another anatomy.
  QImage painted(const MapPicture& map);
  /// Row by row from the top, each once round from the back.
  [[nodiscard]] const std::vector<Point>& corners() const { return corners_; }

 private:
  void wrap(const MapPicture& map);
  /// For shares of the way round and of the way down.
  [[nodiscard]] Eigen::Vector3f surfaceAt(float round, float down) const;

  std::weak_ptr<const Anatomy> anatomy_;
  Point centre_ = Point::Zero();
  std::vector<Point> corners_;
  QImage folds_;
};

}  // namespace sourcescope::ui
