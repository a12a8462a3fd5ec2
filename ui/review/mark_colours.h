#pragma once

#include <QColor>

#include "core/data/event.h"

namespace sourcescope::ui {

/// A spike of any type, or a seizure.
bool isTypedMark(const Event& event);
/// Its type's for those, red for what is bad or missing, and brown for the rest.
QColor eventColour(const Event& event);

}  // namespace sourcescope::ui
