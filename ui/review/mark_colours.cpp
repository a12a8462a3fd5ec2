#include "ui/review/mark_colours.h"

#include "core/base/text.h"
#include "core/detect/spike_marks.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

bool isTypedMark(const Event& event) {
  return clusterOfLabel(event.label) || lowerCase(event.label).starts_with(kSeizureLabel);
}

QColor eventColour(const Event& event) {
  if (marksBadStretch(event) || marksBreak(event)) return kBadColour;
  if (const std::optional<int> cluster = clusterOfLabel(event.label)) return clusterColour(*cluster);
  return isTypedMark(event) ? QColor(150, 0, 110) : QColor(140, 105, 60);
}

}  // namespace sourcescope::ui
