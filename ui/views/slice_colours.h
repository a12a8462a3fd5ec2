#pragma once

#include <QColor>
#include <array>
#include <cstdint>
#include <span>
#include "ui/views/map_picture.h"
#include "ui/views/plane.h"
#include "ui/views/sketch.h"

namespace sourcescope {
struct Mri;
}

namespace sourcescope::ui {

/// A slice's greys, which stay the same while the map on them changes.
struct SliceGreys {
  std::weak_ptr<const Anatomy> anatomy;
  std::array<float, 13> placing{};  ///< The plane, its size in pixels, and the contrast.
  std::vector<std::uint8_t> values;
};

/// The colour of every point in space: a map over the MRI, or over a grey brain without one.
class SliceColours {
 public:
  /// At head coordinates. `map` must outlive it.
  explicit SliceColours(const MapPicture& map);
  /// The MRI alone, at its world coordinates.
  SliceColours(const Mri& mri, const SliceDisplay& display);

  /// Transparent where there is neither a map nor a head.
  [[nodiscard]] QRgb at(const Eigen::Vector3f& position) const;
  /// `under`, with the map on it where that passes the threshold.
  [[nodiscard]] QRgb overlaid(const MapField::Sample& sample, QRgb under) const;
  /// `under`, with each of the overlays that reaches its threshold at `position`.
  [[nodiscard]] QRgb withOverlays(const Eigen::Vector3f& position, QRgb under) const;
  /// The MRI's, from 0 to 255. It needs an MRI.
  [[nodiscard]] int greyAt(const Eigen::Vector3f& position) const;
  /// With `kept`, the MRI is sampled only if it differs from the last time.
  void fill(Sketch& sketch, const Plane& plane, SliceGreys* kept = nullptr) const;

 private:
  void fillOnWhite(Sketch& sketch, const Plane& plane) const;
  [[nodiscard]] QRgb onGrey(const Eigen::Vector3f& position, int grey) const;
  void useMri(const Mri& mri, const Affine& toWorld, const SliceDisplay& display);

  std::shared_ptr<const Anatomy> anatomy_;
  const Volume* volume_ = nullptr;
  Eigen::Affine3f toVoxel_ = Eigen::Affine3f::Identity();
  float black_ = 0;
  float greysPerUnit_ = 1;
  bool dimOutside_ = false;
  const MapField* field_ = nullptr;
  std::span<const MapOverlay> overlays_;
  float threshold_ = 0;
  float leastOverNoise_ = 0;
  float floor_ = 0;
  float top_ = 0;
  bool signed_ = false;
  float least_ = 0;
  ColourMap colours_ = ColourMap::Ember;
  QRgb brain_ = adapted(kBrainColour).rgb();
  bool onWhite_ = ReversedDrawing::present() == Reversal::ToLight;
  int opacity_ = 256;
};

}  // namespace sourcescope::ui
