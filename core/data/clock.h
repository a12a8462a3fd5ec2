#pragma once

#include <optional>
#include <string>

// Clock times as files state them: seconds since 1970, with no time zone.
namespace sourcescope {

struct CivilTime {
  int year = 1970;
  int month = 1;
  int day = 1;
  int hour = 0;
  int minute = 0;
  double second = 0;
};

/// Nothing for a date or time that does not exist.
std::optional<double> clockSeconds(const CivilTime& time);
/// Rounded to a microsecond.
CivilTime civilTime(double seconds);
/// "2019-04-03 16:00:16".
std::string formatDateAndTime(double seconds);
/// "45 s", "12 min" or "3 h 20 min".
std::string durationText(double seconds);
/// With zeros in front.
std::string zeroPadded(long value, size_t digits);

}  // namespace sourcescope
