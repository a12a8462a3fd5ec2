#include "core/data/clock.h"

#include <chrono>
#include <cmath>

#include "core/base/text.h"

namespace sourcescope {

std::optional<double> clockSeconds(const CivilTime& time) {
  const auto within = [](double value, double low, double high) { return value >= low && value <= high; };
  const auto date = std::chrono::year(time.year) / time.month / time.day;
  if (!within(time.year, 1800, 9999) || !within(time.month, 1, 12) || !within(time.day, 1, 31) ||
      !date.ok() || !within(time.hour, 0, 23) || !within(time.minute, 0, 59) || !within(time.second, 0, 61)) {
    return std::nullopt;
  }
  const auto days = static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
  return ((days * 24 + time.hour) * 60 + time.minute) * 60 + time.second;
}

CivilTime civilTime(double seconds) {
  const std::chrono::sys_time<std::chrono::microseconds> time{
      std::chrono::microseconds(std::llround(seconds * 1e6))};
  const auto midnight = std::chrono::floor<std::chrono::days>(time);
  const std::chrono::year_month_day date(midnight);
  const auto micro = (time - midnight).count();
  constexpr std::int64_t kMinute = 60'000'000;
  return {static_cast<int>(date.year()),
          static_cast<int>(static_cast<unsigned>(date.month())),
          static_cast<int>(static_cast<unsigned>(date.day())),
          static_cast<int>(micro / (60 * kMinute)),
          static_cast<int>(micro / kMinute % 60),
          static_cast<double>(micro % kMinute) / 1e6};
}

std::string formatDateAndTime(double seconds) {
  const CivilTime time = civilTime(seconds);
  return concat(time.year, "-", zeroPadded(time.month, 2), "-", zeroPadded(time.day, 2), " ",
                zeroPadded(time.hour, 2), ":", zeroPadded(time.minute, 2), ":",
                zeroPadded(static_cast<long>(time.second), 2));
}

std::string durationText(double seconds) {
  const long minutes = std::lround(seconds / 60);
  if (seconds < 300) return concat(formatNumber(seconds, seconds < 99.5 ? 2 : 3), " s");
  return minutes < 120 ? concat(minutes, " min") : concat(minutes / 60, " h ", minutes % 60, " min");
}

std::string zeroPadded(long value, size_t digits) {
  const std::string text = std::to_string(value);
  return std::string(digits - std::min(digits, text.size()), '0') + text;
}

}  // namespace sourcescope
