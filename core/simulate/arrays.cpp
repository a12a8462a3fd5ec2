#include "core/simulate/arrays.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <numbers>
#include "core/base/text.h"
#include "core/data/coils.h"
#include "core/data/layout/standard_positions.h"

namespace sourcescope {

namespace {

Sphere generatedHead() {
  return {Point(0, 0, 40) * kMillimetre, 95 * kMillimetre};
}

// Evenly spread directions from the top down to `lowest` in z, leaving the face free.
std::vector<Point> overTheHead(int count, double lowest) {
  const double goldenAngle = std::numbers::pi * (3 - std::sqrt(5.0));
  std::vector<Point> directions;
  for (int turns = count; std::ssize(directions) < count; ++turns) {
    directions.clear();
    for (int i = 0; i < turns && std::ssize(directions) < count; ++i) {
      const double z = 1 - (1 - lowest) * (i + 0.5) / turns;
      const double ring = std::sqrt(1 - z * z);
      const Point direction(ring * std::cos(goldenAngle * i), ring * std::sin(goldenAngle * i), z);
      if (direction.y() < 0.6 || z > 0.1) directions.push_back(direction);
    }
  }
  return directions;
}

std::string numbered(std::string_view prefix, size_t number) {
  return concat(prefix, " ", std::to_string(1000 + number).substr(1));
}

void addHelmet(Recording& recording, int count, int coil) {
  const Point semiAxes = Point(113, 125, 120) * kMillimetre;
  size_t number = 0;
  for (const Point& direction : overTheHead(count, -0.3)) {
    Channel channel{.name = numbered("MEG", ++number), .type = ChannelType::Mag, .coil = coil};
    channel.position = generatedHead().centre + direction.cwiseProduct(semiAxes);
    const Point normal = direction.cwiseQuotient(semiAxes).normalized();
    channel.axes << normal.unitOrthogonal(), normal.cross(normal.unitOrthogonal()), normal;
    recording.channels.push_back(std::move(channel));
  }
}

void addCap(Recording& recording, int count) {
  const Sphere head = generatedHead();
  int number = 0;
  for (const Point& direction : overTheHead(count, -0.35)) {
    const Point position = head.centre + head.radius * direction;
    recording.channels.push_back(
        {.name = numbered("EEG", ++number), .type = ChannelType::Eeg, .position = position});
    recording.headPoints.push_back({HeadPoint::Kind::Electrode, number, position});
  }
}

// The 19 electrodes of the 10-20 system, chain by chain, and the ear lobes.
void addTenTwentyCap(Recording& recording) {
  const Sphere head = generatedHead();
  static const Layout layout = [&] {
    // The fiducials lie at z = 0, and the lobes a little below them.
    const double earAngle = std::acos(-head.centre.z() / head.radius) * 180 / std::numbers::pi;
    Layout made = tenFiveLayout(earAngle);
    made.sensors.push_back({"A1", directionFromAngles(earAngle + 12, 184)});
    made.sensors.push_back({"A2", directionFromAngles(earAngle + 12, -4)});
    return made;
  }();
  int number = 0;
  for (const std::string& name :
       splitOnSpace("Fp1 F7 T7 P7 O1 Fp2 F8 T8 P8 O2 F3 C3 P3 F4 C4 P4 Fz Cz Pz A1 A2")) {
    const Point direction =
        std::ranges::find(layout.sensors, name, &LayoutSensor::name)->position.value_or(Point::UnitZ());
    const Point position = head.centre + head.radius * direction;
    recording.channels.push_back({.name = name, .type = ChannelType::Eeg, .position = position});
    recording.headPoints.push_back({HeadPoint::Kind::Electrode, ++number, position});
  }
}

// So that other programs find the same sphere.
void addHeadShape(Recording& recording) {
  const Sphere head = generatedHead();
  const double ring = std::sqrt(head.radius * head.radius - head.centre.squaredNorm());
  int id = 0;
  for (const Point& position : {Point(-ring, 0, 0), Point(0, ring, 0), Point(ring, 0, 0)}) {
    recording.headPoints.push_back({HeadPoint::Kind::Fiducial, ++id, position});
  }
  for (const Point& direction : overTheHead(60, -0.2)) {
    recording.headPoints.push_back({HeadPoint::Kind::Scalp, ++id, head.centre + head.radius * direction});
  }
}

}  // namespace

const std::vector<Choice>& sensorArrays() {
  static const std::vector<Choice> arrays{{"helmet-148", "Helmet, 148 magnetometers"},
                                          {"helmet-160", "Helmet, 160 axial gradiometers"},
                                          {"cap-10-20", "EEG cap, 10-20 system"},
                                          {"cap-10", "EEG cap, 10 electrodes"},
                                          {"cap-32", "EEG cap, 32 electrodes"},
                                          {"cap-64", "EEG cap, 64 electrodes"},
                                          {"cap-128", "EEG cap, 128 electrodes"},
                                          {"cap-256", "EEG cap, 256 electrodes"},
                                          {"helmet-148+cap-10-20", "148 magnetometers and a 10-20 cap"},
                                          {"helmet-148+cap-64", "148 magnetometers and 64 electrodes"}};
  return arrays;
}

Recording makeSensorArray(const std::string& name) {
  Recording recording{
      {.name = name, .transforms = {{.from = Frame::Device}}, .simulatedHead = generatedHead()}};
  addHeadShape(recording);
  std::vector<std::string> known;
  for (const Choice& array : sensorArrays()) known.push_back(array.id);
  const std::vector<std::string> parts = split(name, '+');
  const bool onePerKind =
      parts.size() == 1 || (parts.size() == 2 && parts[0].starts_with('h') != parts[1].starts_with('h'));
  for (const std::string& part : parts) {
    if (!onePerKind || std::ranges::count(known, part) == 0) {
      throw UsageError(
          concat("There is no sensor array \"", name, "\". Choose one of ", join(known, ", "), "."));
    }
    const int count = std::stoi(part.substr(part.find('-') + 1));
    if (part == "cap-10-20") {
      addTenTwentyCap(recording);
    } else if (part.starts_with("cap")) {
      addCap(recording, count);
    } else {
      addHelmet(recording, count, part == "helmet-148" ? kMagnetometerCoil : kAxialGradiometerCoil);
    }
  }
  return recording;
}

}  // namespace sourcescope
