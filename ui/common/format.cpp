#include "ui/common/format.h"

#include <QFileInfo>
#include <QTime>
#include <cmath>
#include "core/base/text.h"
#include "core/inverse/method.h"
#include "core/io/table.h"
#include "ui/common/look.h"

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
  const auto text = [](double seconds) {
    return shortNumber(std::abs(seconds) < 0.1 ? std::round(1e4 * seconds) / 10 : std::round(1e3 * seconds));
  };
  return (to > from ? text(from) + " to " + text(to) : text(from)) + " ms";
}

QString timeText(double seconds, std::optional<double> clock, int decimals) {
  if (!clock) return QString::number(seconds, 'f', decimals) + " s";
  constexpr double kDay = 86400;
  const auto milliseconds = std::llround(1e3 * std::fmod(std::fmod(*clock + seconds, kDay) + kDay, kDay));
  const QString text = QTime(0, 0).addMSecs(static_cast<int>(milliseconds)).toString("HH:mm:ss.zzz");
  return text.left(decimals > 0 ? 9 + decimals : 8);
}

TimeFormat TimeFormat::of(const Recording& recording) {
  if (!recording.continuous || !look().clock || !recording.startClock) return {recording.continuous};
  // An excerpt has the clock of its own first sample.
  return {true, *recording.startClock -
                    (recording.conditions.empty() ? 0 : recording.conditions.front().firstTime)};
}

QString TimeFormat::text(double from, double to) const {
  if (!continuous) return milliseconds(from, to);
  return timeText(from, clock, 3) + (to > from ? " to " + timeText(to, clock, 3) : "");
}

std::optional<double> TimeFormat::read(const QString& typed, double near) const {
  const QStringList parts =
      QString(typed).replace("−", "-").remove(QRegularExpression(R"(\s*m?s\s*$)")).split(':');
  double value = 0;
  for (const QString& part : parts) {
    const std::optional<double> number = parseCellNumber(part.trimmed().toStdString());
    if (!number || !std::isfinite(*number)) return std::nullopt;
    value = 60 * value + *number;
  }
  if (parts.size() == 1) return continuous && !typed.contains("ms") ? value : value / 1e3;
  constexpr double kDay = 86400;
  return parts.size() == 3 && clock ? std::optional(near + std::remainder(value - *clock - near, kDay))
                                    : std::nullopt;
}

}  // namespace sourcescope::ui
