#pragma once

#include <functional>

#include "ui/views/map_picture.h"
#include "ui/views/plane.h"

namespace sourcescope::ui {

/// Runs `stroke` with a dark pen and then with `colour`, so that a mark is visible on any colour of the map.
void strokeWithEdge(QPainter& painter, const QColor& colour, const std::function<void()>& stroke);

/// What lies this near to a slice is drawn in full strength.
inline constexpr double kNearSlice = 10.5 * kMillimetre;

/// The confidence outlines, the cloud and the dipoles. A projection shows all as if they lay in the plane.
void drawFittedMarks(QPainter& painter, const Plane& plane, const MapMarks& marks, bool projecting);

}  // namespace sourcescope::ui
