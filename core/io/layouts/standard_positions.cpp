#include "core/io/layouts/standard_positions.h"

#include <Eigen/Geometry>
#include <map>

#include "core/text.h"

namespace sourcescope {
namespace {

// From the nasion to the inion in steps of 5 %.
constexpr std::array kContours{"N",   "NFp", "Fp",  "AFp", "AF",  "AFF", "F",   "FFC", "FC", "FCC", "C",
                               "CCP", "CP",  "CPP", "P",   "PPO", "PO",  "POO", "O",   "OI", "I"};
constexpr int kSteps = 20;
constexpr double kEquatorEarAngle = 112.5;

// `number` is the left one's: the right one's is one more.
void addMirroredPair(Layout& layout, const std::string& contour, int number, bool half, const Point& left) {
  layout.sensors.push_back({concat(contour, number, half ? "h" : ""), left});
  layout.sensors.push_back(
      {concat(contour, number + 1, half ? "h" : ""), Point(-left.x(), left.y(), left.z())});
}

std::string temporalName(std::string contour) {
  std::ranges::replace(contour, 'C', 'T');
  return contour;
}

// `share` of the way from `from` to `to` on the unit sphere's circle through both and the mirror of `from`.
Point alongContour(const Point& from, const Point& to, double share) {
  const Point normal = Point::UnitX().cross(to - from).normalized();
  const Point centre = normal * normal.dot(from);
  const Point start = from - centre;
  const Point end = to - centre;
  const Point axis = start.cross(end);
  return centre +
         Eigen::AngleAxisd(share * std::atan2(axis.norm(), start.dot(end)), axis.normalized()) * start;
}

}  // namespace

Layout tenFiveLayout(double earAngle) {
  const auto midline = [&](int step) {
    return directionFromAngles(earAngle * (1 - 2.0 * step / kSteps), 90);
  };
  // `level` steps above the ears, and `step` steps round the left of the head from the front.
  const auto ring = [&](int level, int step) {
    return directionFromAngles(earAngle * (1 - 2.0 * level / kSteps), 90 + 180.0 * step / kSteps);
  };
  Layout layout{.name = "standard 10-05 positions", .unit = LengthUnit::Sphere, .axes = "RAS"};
  layout.fiducials = {ring(0, kSteps / 2), midline(0), directionFromAngles(earAngle, 0)};
  for (int step = 0; step <= kSteps; ++step) {
    const std::string contour = kContours.at(step);
    layout.sensors.push_back({contour + "z", midline(step)});
    if (const int level = std::min(step, kSteps - step); level <= 2) {
      const bool front = step == level;
      addMirroredPair(layout, contour, 1, true, ring(level, front ? 1 : kSteps - 1));
      addMirroredPair(layout, contour, 1, false, ring(level, front ? 2 : kSteps - 2));
      continue;
    }
    addMirroredPair(layout, temporalName(contour), 9, false, ring(0, step));
    addMirroredPair(layout, temporalName(contour), 9, true, ring(1, step));
    for (int eighth = 0; eighth < 8; ++eighth) {
      addMirroredPair(layout, eighth < 2 ? temporalName(contour) : contour, 7 - eighth / 2 * 2,
                      eighth % 2 == 1, alongContour(ring(2, step), midline(step), eighth / 8.0));
    }
  }
  return layout;
}

const Layout& standardLayout() {
  static const Layout standard = [] {
    Layout layout = tenFiveLayout(kEquatorEarAngle);
    addMirroredPair(layout, "A", 1, false, directionFromAngles(127, 184));
    addMirroredPair(layout, "M", 1, false, directionFromAngles(122, 202));
    // 1 cm above the point a third of the way from the ear canal to the corner of the eye.
    addMirroredPair(layout, "T", 1, false, directionFromAngles(107, 162));
    return layout;
  }();
  return standard;
}

std::optional<Point> standardPosition(const std::string& key) {
  static const auto positions = [] {
    std::map<std::string, std::optional<Point>> byKey;
    for (const LayoutSensor& sensor : standardLayout().sensors)
      byKey[lowerCase(sensor.name)] = sensor.position;
    return byKey;
  }();
  const auto found = positions.find(key);
  return found == positions.end() ? std::nullopt : found->second;
}

}  // namespace sourcescope
