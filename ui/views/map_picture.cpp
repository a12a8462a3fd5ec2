#include "ui/views/map_picture.h"

#include "core/anatomy/anatomy.h"
#include "ui/common/format.h"

namespace sourcescope::ui {

QString MapPicture::valuesAt(const Point& position) const {
  if (!space || !field) return {};
  QStringList lines;
  const Place place = anatomy ? anatomy->locate(position) : Place();
  if (const MapField::Sample sample = field->at(position.cast<float>());
      sample.inside && !scale.unit.empty()) {
    const ShownUnit unit = mapUnit(scale.unit, scale.top);
    lines << shortNumber(unit.factor * sample.value) + " " + unit.name;
  }
  if (place.region) lines << qs(place.region->title());
  lines << (place.mni ? "MNI " + coordinates(*place.mni) : "Head " + coordinates(position)) + " mm";
  return lines.join('\n');
}

}  // namespace sourcescope::ui
