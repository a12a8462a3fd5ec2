#pragma once

#include <QString>
#include <optional>
#include <string>
#include "core/data/recording.h"

namespace sourcescope::ui {

inline QString qs(std::string_view text) {
  return QString::fromUtf8(text.data(), std::ssize(text));
}

/// A unit to show values in: shown = SI value · factor.
struct ShownUnit {
  double factor = 1;
  QString name;
};

/// fT, fT/cm or µV.
ShownUnit sensorUnit(ChannelType type);
QString sensorTitle(ChannelType type);
/// A·m gets the prefix that suits values up to `largest`.
ShownUnit mapUnit(const std::string& unit, double largest);
/// With three significant digits, and an exponent only for extreme values.
QString shortNumber(double value);
/// The file's name, marked when the data are simulated.
QString recordingTitle(const Recording& recording);
/// "−55, 10, 40", in whole millimetres.
QString coordinates(const Point& position);
/// "0.71, 0, −0.71", of unit length.
QString directionText(const Point& direction);
/// "12 mm".
QString millimetres(double metres);
/// "93 ms", or "80 to 120 ms".
QString milliseconds(double from, double to);
/// "01:02:03.5" by the clock, or "3723.5 s" without one.
QString timeText(double seconds, std::optional<double> clock, int decimals);

/// How the times of some data are written: in milliseconds from an event, or as Review writes those of a
/// continuous recording.
struct TimeFormat {
  bool continuous = false;
  std::optional<double> clock;  ///< At the time 0.

  /// With the clock only while that is wanted.
  static TimeFormat of(const Recording& recording);
  [[nodiscard]] QString text(double from, double to) const;
  [[nodiscard]] QString text(double seconds) const { return text(seconds, seconds); }
  /// The inverse of `text`; a unit may be left out. Of the days that a clock's time could be on, it takes the
  /// one nearest to `near`.
  [[nodiscard]] std::optional<double> read(const QString& typed, double near) const;

  bool operator==(const TimeFormat&) const = default;
};

}  // namespace sourcescope::ui
