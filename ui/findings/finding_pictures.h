#pragma once

#include "core/study/finding.h"
#include "ui/views/cortex_picture.h"
#include "ui/views/map_picture.h"

namespace sourcescope::ui {

// Findings as the values that the views and the report draw.

/// The maps of `findings` in their colours, in the head of the first.
MapPicture overlaidFindings(std::span<const ShownFinding> findings, const SliceDisplay& display);

/// Their markers and their single spikes, and the confidence outline of the first.
MapMarks marksOfFindings(std::span<const ShownFinding> findings);

/// The 95 % ball about its strongest peak, unless that lies within the noise.
std::vector<Sphere> confidenceOfFinding(const Finding& finding);

/// Whether both can be drawn in one head.
bool shareAnatomy(const Finding& one, const Finding& other);

/// Its region and its MNI coordinates, as far as they are known.
QString placeOfFinding(const Finding& finding);

}  // namespace sourcescope::ui
