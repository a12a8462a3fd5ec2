#include "ui/common/format.h"

#include <QFileInfo>
#include <cmath>
#include "core/base/text.h"
#include "core/inverse/method.h"

namespace sourcescope::ui {

ShownUnit sensorUnit(ChannelType type) {
  if (type == ChannelType::Grad) return {1e13, "fT/cm"};
  if (type == ChannelType::Csd) return {1e2, "µV/cm²"};
  return type == ChannelType::Mag || type == ChannelType::RefMeg ? ShownUnit{1e15, "fT"}
                                                                 : ShownUnit{1e6, "µV"};
}

QString sensorTitle(ChannelType type) {
  if (type == ChannelType::Grad) return "Planar gradiometers";
  return type == ChannelType::Mag ? "Magnetic field" : "EEG";
}

ShownUnit mapUnit(const std::string& unit, double largest) {
  if (unit != kMomentUnit) return {1, qs(unit)};
  if (largest >= 1e-6) return {1e6, "µA·m"};
  return largest >= 1e-9 ? ShownUnit{1e9, "nA·m"} : ShownUnit{1e12, "pA·m"};
}

QString shortNumber(double value) {
  const bool whole = std::abs(value) >= 100 && std::abs(value) < 1e6;
  return (whole ? QString::number(value, 'f', 0) : qs(formatNumber(value + 0.0, 3))).replace('-', "−");
}

QString recordingTitle(const Recording& recording) {
  return QFileInfo(qs(recording.name)).fileName() + (recording.isSimulated() ? " (simulated)" : "");
}

QString coordinates(const Point& position) {
  QStringList parts;
  for (const double metres : position) parts << shortNumber(std::round(metres / kMillimetre) + 0.0);
  return parts.join(", ");
}

QString directionText(const Point& direction) {
  QStringList parts;
  for (const double part : Point(direction.normalized()))
    parts << QString::number(std::round(100 * part) / 100 + 0.0).replace('-', "−");
  return parts.join(", ");
}

QString millimetres(double metres) {
  return shortNumber(std::round(10 * metres / kMillimetre) / 10) + " mm";
}

QString milliseconds(double from, double to) {
  const auto text = [](double seconds) { return shortNumber(std::round(1e4 * seconds) / 10); };
  return (to > from ? text(from) + " to " + text(to) : text(from)) + " ms";
}

}  // namespace sourcescope::ui
