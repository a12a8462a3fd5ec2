#include "core/data/coils.h"

#include <cmath>
#include <numbers>

#include "core/base/text.h"

namespace sourcescope {
namespace {

// The makers' dimensions, in millimetres in the coil's own frame.
using Coil = std::vector<CoilPoint>;

constexpr double kChipHeight = 0.3;

Coil squareLoop(double side, int cells, double height = 0) {
  Coil coil;
  const auto centre = [&](int cell) { return side * ((cell + 0.5) / cells - 0.5); };
  for (int i = 0; i < cells; ++i) {
    for (int j = 0; j < cells; ++j) coil.push_back({{centre(i), centre(j), height}, 1.0 / (cells * cells)});
  }
  return coil;
}

// The seven-point rule for a disc, exact to the fifth degree.
Coil roundLoop(double diameter) {
  Coil coil{{Point::Zero(), 0.25}};
  const double ring = diameter / 2 * std::sqrt(2.0 / 3);
  for (int i = 0; i < 6; ++i) {
    const double angle = i * std::numbers::pi / 3;
    coil.push_back({{ring * std::cos(angle), ring * std::sin(angle), 0}, 0.125});
  }
  return coil;
}

Coil opposedLoops(const Coil& loop, const Point& positive, const Point& negative) {
  Coil coil;
  for (const CoilPoint& point : loop) {
    coil.push_back({point.position + positive, point.weight});
    coil.push_back({point.position + negative, -point.weight});
  }
  return coil;
}

Coil twoTurns(const Coil& loop, double pitch) {
  Coil coil = opposedLoops(loop, Point::Zero(), {0, 0, pitch});
  for (CoilPoint& point : coil) point.weight = std::abs(point.weight) / 2;
  return coil;
}

Coil axialGradiometer(const Coil& loop, double base) {
  return opposedLoops(loop, Point::Zero(), {0, 0, base});
}

Coil sidewaysGradiometer(const Coil& loop, double base) {
  return opposedLoops(loop, {base / 2, 0, 0}, {-base / 2, 0, 0});
}

// Reads tesla per metre: the difference of its halves over the distance between their centres.
Coil planarGradiometer(double innerX, double outerX, double y, double height) {
  const double weight = 0.25 / ((innerX + outerX) * kMillimetre);
  Coil coil;
  for (const double x : {innerX, outerX, -innerX, -outerX}) {
    for (const double side : {y, -y}) coil.push_back({{x, side, height}, std::copysign(weight, x)});
  }
  return coil;
}

Coil coilOfType(int type, CoilRule rule) {
  const bool coarse = rule == CoilRule::Coarse;
  const int cells = coarse ? 2 : 4;
  const auto pickUpLoop = [&](double diameter) {
    return coarse ? squareLoop(diameter, 2) : roundLoop(diameter);
  };
  switch (type) {
    case 2:  // Neuromag-122
      return planarGradiometer(5.44, 11.11, 7.68, 0);
    case 3012:  // Neuromag Vectorview
    case 3013:
    case 3014:
    case 3015:
      return planarGradiometer(coarse ? 8.4 : 5.891, coarse ? 8.4 : 10.79, 6.713, kChipHeight);
    case 3022:
    case 3023:
      return squareLoop(25.8, cells, kChipHeight);
    case 3024:
      return squareLoop(21, cells, kChipHeight);
    case 3025:
      return squareLoop(28, cells, kChipHeight);
    case kPointCoil:
    case 8001:  // Optically pumped magnetometers, whose cells are a few millimetres wide
    case 8002:
    case 8101:
    case 8201:
      return {{Point::Zero(), 1}};
    case kMagnetometerCoil:  // 4D Magnes
      return pickUpLoop(23);
    case 4002:
    case 5001:  // CTF
      return axialGradiometer(pickUpLoop(18), 50);
    case 4003:  // 4D references
      return squareLoop(30, 2);
    case 4004:
      return axialGradiometer(squareLoop(80, 2), 135);
    case 4005:
      return sidewaysGradiometer(squareLoop(80, 2), 135);
    case 5002:  // CTF references
      return squareLoop(16, 2);
    case 5003:
      return axialGradiometer(squareLoop(34.4, 2), 78.6);
    case 5004:
      return sidewaysGradiometer(squareLoop(34, 2), 78.6);
    case kAxialGradiometerCoil:  // KIT
      return axialGradiometer(pickUpLoop(15.5), 50);
    case 6002:
      return roundLoop(15.5);
    case 7001:  // BabySQUID
      return axialGradiometer(squareLoop(6, 2), 50);
    case 7002:  // BabyMEG
      return roundLoop(10);
    case 7003:
    case 7004:
      return roundLoop(20);
    case 7501:  // Artemis 123
      return axialGradiometer(roundLoop(14.86), 57.4);
    case 7502:
      return squareLoop(14.85, 2);
    case 7503:
      return axialGradiometer(squareLoop(14.86, 2), 30);
    case 9001:  // KRISS
      return axialGradiometer(roundLoop(20), 50);
    case 9101:  // Compumedics
      return axialGradiometer(roundLoop(20.5), 50);
    case 9102:
      return axialGradiometer(twoTurns(squareLoop(16.6, 2), 1.5), 47);
    default:
      return {};
  }
}

}  // namespace

std::vector<CoilPoint> coilPoints(const Channel& channel, CoilRule rule) {
  Coil coil = coilOfType(channel.coil, rule);
  if (coil.empty()) {
    throw InputError(concat("Channel ", channel.name, " has coil type ", channel.coil, ", whose geometry is ",
                            "unknown. Mark it bad, or give its sensor in a layout."));
  }
  if (!channel.position) throw InputError(concat("Channel ", channel.name, " has no sensor position."));
  for (CoilPoint& point : coil)
    point.position = *channel.position + channel.axes * point.position * kMillimetre;
  return coil;
}

}  // namespace sourcescope
