#include "core/data/layout/layout.h"

#include <algorithm>
#include <map>
#include <numbers>
#include "core/base/text.h"

namespace sourcescope {

void Layout::add(LayoutSensor sensor) {
  static const std::map<std::string, size_t> landmarks{{"lpa", 0},
                                                       {"fidt9", 0},
                                                       {"leftear", 0},
                                                       {"left", 0},
                                                       {"nz", 1},
                                                       {"nas", 1},
                                                       {"nasion", 1},
                                                       {"fidnz", 1},
                                                       {"nasi", 1},
                                                       {"rpa", 2},
                                                       {"fidt10", 2},
                                                       {"rightear", 2},
                                                       {"right", 2},
                                                       {"leftperiauricularpoint", 0},
                                                       {"leftpreauricularpoint", 0},
                                                       {"rightperiauricularpoint", 2},
                                                       {"rightpreauricularpoint", 2}};
  const std::string key = columnKey(sensor.name);
  if (const auto landmark = landmarks.find(key); landmark != landmarks.end()) {
    fiducials.at(landmark->second) = sensor.position;
  } else if (key == "headshape") {
    if (sensor.position) scalp.push_back(*sensor.position);
  } else {
    // Programs write zeros for a sensor that was not measured.
    if (sensor.position && sensor.position->isZero(0)) sensor.position.reset();
    sensors.push_back(std::move(sensor));
  }
}

bool Layout::isMeg() const {
  return std::ranges::any_of(sensors, [](const LayoutSensor& sensor) { return sensor.normal.has_value(); });
}

Point directionFromAngles(double polar, double azimuth) {
  constexpr double kDegree = std::numbers::pi / 180;
  const double out = std::sin(polar * kDegree);
  return {out * std::cos(azimuth * kDegree), out * std::sin(azimuth * kDegree), std::cos(polar * kDegree)};
}

}  // namespace sourcescope
