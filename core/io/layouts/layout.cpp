#include "core/io/layouts/layout.h"

#include <map>
#include <numbers>
#include <set>

#include "core/io/layouts/bids_electrodes.h"
#include "core/io/layouts/layout_formats.h"
#include "core/io/table.h"
#include "core/text.h"

namespace sourcescope {
namespace {

Layout readLayoutText(const std::string& extension, std::string_view text) {
  if (trimmed(text).starts_with('<')) return layouts::readBrainVisionXml(text);
  if (extension == ".elc") return layouts::readAsa(text);
  if (extension == ".elp") return layouts::readElp(text);
  if (extension == ".hpts") return layouts::readHeadPoints(text);
  if (extension == ".loc" || extension == ".locs" || extension == ".eloc") return layouts::readPolar(text);
  return layouts::readColumns(text);
}

void warnOfRepeatedNames(Layout& layout) {
  std::set<std::string> seen;
  std::vector<std::string> repeated;
  for (const LayoutSensor& sensor : layout.sensors) {
    if (!sensor.name.empty() && !seen.insert(lowerCase(sensor.name)).second) repeated.push_back(sensor.name);
  }
  if (!repeated.empty())
    layout.warnings.push_back(
        concat("Listed more than once, and the first is used: ", listSome(repeated), "."));
}

}  // namespace

void Layout::add(LayoutSensor sensor) {
  static const std::map<std::string, size_t> landmarks{
      {"lpa", 0},   {"fidt9", 0}, {"leftear", 0}, {"left", 0},   {"nz", 1},       {"nas", 1},  {"nasion", 1},
      {"fidnz", 1}, {"nasi", 1},  {"rpa", 2},     {"fidt10", 2}, {"rightear", 2}, {"right", 2}};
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

Layout openLayout(const Path& path) {
  return namingFile(path.string(), [&] {
    Layout layout = readLayoutText(lowerCase(path.extension().string()), readText(path));
    layout.name = path.string();
    if (path.filename().string().ends_with("electrodes.tsv")) addBidsCoordinateSystem(layout, path);
    warnOfRepeatedNames(layout);
    return layout;
  });
}

std::optional<LengthUnit> lengthUnitNamed(std::string_view text) {
  const std::string key = columnKey(text);
  if (key == "m") return LengthUnit::Metre;
  if (key == "cm") return LengthUnit::Centimetre;
  if (key == "mm") return LengthUnit::Millimetre;
  return std::nullopt;
}

Point directionFromAngles(double polar, double azimuth) {
  constexpr double kDegree = std::numbers::pi / 180;
  const double out = std::sin(polar * kDegree);
  return {out * std::cos(azimuth * kDegree), out * std::sin(azimuth * kDegree), std::cos(polar * kDegree)};
}

}  // namespace sourcescope
