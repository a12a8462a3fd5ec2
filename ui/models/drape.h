#pragma once

#include "core/analysis/image.h"
#include "core/signal/sensor_map.h"

namespace sourcescope::ui {

/// The part of the scalp, or of a surface through the helmet's coils, that a sensor map covers.
struct Drape {
  Surface surface;
  Eigen::Matrix2Xf nodes;  ///< Each vertex's place among the map's nodes.
};

Drape makeDrape(const Image& image, const SensorMap& map);

}  // namespace sourcescope::ui
