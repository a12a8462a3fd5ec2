#pragma once

#include "core/base/option.h"
#include "core/geometry/transform.h"
#include "core/geometry/volume.h"

namespace sourcescope {
struct Anatomy;
}

namespace sourcescope::ui {

enum class MapLayout { Slices, AxialMosaic, CoronalMosaic, SagittalMosaic, GlassBrain };
/// Automatic is the MRI's for the subject's own, else the head's.
enum class SliceAxes { Automatic, Head, Mri };

/// How slices are drawn.
struct SliceDisplay {
  MapLayout layout = MapLayout::Slices;
  SliceAxes axes = SliceAxes::Automatic;
  bool radiological = false;  ///< The subject's left on the right.
  double opacity = 0.8;       ///< Of the map over an MRI.
  double level = 0.45;        ///< As a share of the MRI's range from air to its brightest.
  double window = 0.9;        ///< Likewise.
  double zoom = 1;
  bool surfaces = true;  ///< Draws the head model's surfaces on the subject's own MRI.
};

/// The axes that slices follow, and the cube in them that a slice shows.
struct SliceFrame {
  Affine toAxes = Affine::Identity();
  Affine fromAxes = Affine::Identity();
  bool alongMri = false;
  const char* name = "Head";     ///< Of the axes.
  Point centre = Point::Zero();  ///< In the slices' axes.
  double reach = 0.1;

  /// Frames the cranium of a scalp.
  void surround(const Points& scalp);
  /// Comes nearer, leaving `position` in view.
  void zoomOn(const Point& position, double zoom);
  [[nodiscard]] bool shows(const Point& position) const;
  bool operator==(const SliceFrame& other) const {
    return toAxes.matrix() == other.toAxes.matrix() && centre == other.centre && reach == other.reach;
  }
};

/// The whole head, from head coordinates. Without `anatomy` it is the sphere `scalp`.
SliceFrame wholeFrame(const Sphere& scalp, const Anatomy* anatomy, SliceAxes axes);

const Names<MapLayout>& mapLayoutNames();
const Names<SliceAxes>& sliceAxesNames();
/// Of `SliceDisplay::radiological`.
const Names<bool>& conventionNames();

}  // namespace sourcescope::ui
