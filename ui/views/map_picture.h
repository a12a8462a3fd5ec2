#pragma once

#include <QColor>
#include <QString>
#include <memory>
#include <string>
#include <vector>
#include "core/geometry/surface.h"
#include "core/inverse/solution.h"
#include "ui/views/colours.h"
#include "ui/views/map_field.h"
#include "ui/views/slice_frame.h"

namespace sourcescope::ui {

/// Which of a map's points are coloured, and how.
struct MapScale {
  double top = 1;         ///< The value at the top of the colour scale.
  double floor = 0;       ///< The value at its bottom, as a share of `top`.
  double locatorTop = 1;  ///< The locator is what the threshold cuts. It is often the map itself.
  double threshold = 0;   ///< As a share of `locatorTop`.
  bool coloured = true;   ///< False where the map would only hide the anatomy under fitted dipoles.
  std::string unit;
  bool isSigned = false;  ///< The colours then run from −`top` to `top`.
  double least = 0;       ///< Smaller magnitudes get no colour, whatever their locator.
  ColourMap colours = ColourMap::Ember;
};

/// Another map, in one colour wherever its locator reaches `threshold`.
struct MapOverlay {
  std::shared_ptr<const MapField> field;
  float threshold = 0;
  QRgb colour = 0;
};

/// A source map in a head, in head coordinates. It is cheap to copy, and what it shares never changes.
struct MapPicture {
  std::shared_ptr<const SourceSpace> space;  ///< Null when there is nothing to draw.
  std::shared_ptr<const MapField> field;
  std::shared_ptr<const Eigen::VectorXf> locator;  ///< One a source point; isosurfaces need it.
  std::shared_ptr<const Eigen::VectorXf> values;   ///< Likewise, for the signs of a signed map; else null.
  std::shared_ptr<const Eigen::VectorXf> pointValues;  ///< Likewise, of any map; a cortex needs them.
  /// One a source point, or null. With it, the points where it is under 1 are left without colour.
  std::shared_ptr<const Eigen::VectorXf> overNoise;
  MapScale scale;
  Sphere scalp{Point::Zero(), 0.1};
  std::shared_ptr<const Anatomy> anatomy;                ///< May be null.
  std::shared_ptr<const std::vector<Surface>> surfaces;  ///< Drawn where a slice cuts them; may be null.
  bool dimsOutside = false;  ///< Darkens the MRI where there are no source points.
  SliceDisplay display;
  SliceFrame frame;  ///< What single slices show, with the zoom.
  std::vector<MapOverlay> overlays;
  std::vector<Sphere> outlined;  ///< On a cortex, where it cuts them. Slices take theirs from `MapMarks`.
  std::shared_ptr<const MapField> outline;  ///< Slices draw a line around where it is 1; may be null.

  /// The map's value at a position, its coordinates and its region, for the pointer.
  [[nodiscard]] QString valuesAt(const Point& position) const;
  [[nodiscard]] SliceFrame unzoomedFrame() const { return wholeFrame(scalp, anatomy.get(), display.axes); }
};

/// What is drawn over a map.
struct MapMarks {
  struct Dipole {
    Point position = Point::Zero();
    Point moment = Point::Zero();  ///< The strongest gets the longest arrow.
    QColor colour = Qt::white;
  };
  struct Source {
    Point position = Point::Zero();
    QString label;  ///< May be empty.
  };

  std::vector<Dipole> dipoles;
  std::vector<Dipole> cloud;  ///< Of single spikes: dots, whatever their depth, with short tails.
  std::vector<Source> trueSources;
  std::vector<Sphere> confidence;  ///< Each holds a source with 95 % confidence.
  std::shared_ptr<const std::vector<SearchLevel>> searchLevels;  ///< May be null.
};

}  // namespace sourcescope::ui
