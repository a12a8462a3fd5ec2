#pragma once

#include <QRectF>
#include "ui/views/slice_frame.h"

class QPainter;

namespace sourcescope::ui {

/// Where a slice lies on the screen. Its pixels, its marks and its letters L and R all come from `toPixel`,
/// so they cannot disagree about the side.
class Plane {
 public:
  /// Across the frame's axis `normal` (0 is sagittal), through `position`, as large as fits in `room`.
  Plane(const SliceFrame& frame, int normal, const Point& position, const QRectF& room, bool radiological);

  [[nodiscard]] QPointF toPixel(const Point& position) const;
  [[nodiscard]] Point fromPixel(QPointF pixel) const;
  /// `base` moved along the plane to lie under `pixel`, in whole millimetres of the frame's axes.
  [[nodiscard]] Point under(QPointF pixel, const Point& base) const;
  /// The signed distance from the plane.
  [[nodiscard]] double depthOf(const Point& position) const {
    return (frame_.toAxes * position)[normal_] - level_;
  }
  /// One metre out of the plane.
  [[nodiscard]] Point across() const { return frame_.fromAxes.linear().col(normal_); }
  [[nodiscard]] double pixelsPerMetre() const { return scale_; }
  /// The square of the frame, in whole pixels.
  [[nodiscard]] QRectF area() const;

  /// "Head z = 40 mm".
  [[nodiscard]] QString title() const;
  /// L and R, or P and A, at its two sides.
  void drawSides(QPainter& painter) const;
  void drawCrosshair(QPainter& painter, const Point& position) const;

 private:
  SliceFrame frame_;
  int normal_;
  int horizontal_;
  int vertical_;
  double level_;
  QRectF room_;
  double scale_;
  double sense_;
};

/// What a reader of the picture alone must know: that it is a template, or that its placement is in doubt.
void drawAnatomyTag(QPainter& painter, const Anatomy& anatomy, QPointF bottomLeft);

}  // namespace sourcescope::ui
