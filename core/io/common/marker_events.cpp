#include "core/io/common/marker_events.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/io/common/header_values.h"

namespace sourcescope::formats {

std::optional<std::int64_t> stimulusCode(std::string_view label) {
  constexpr std::string_view kType = "Stimulus/";
  if (!label.starts_with(kType)) return std::nullopt;
  label.remove_prefix(kType.size());
  label.remove_prefix(std::min(label.find_first_not_of("Ss "), label.size()));
  return parseCount(label);
}

std::vector<Event> eventsToWrite(const Stream& stream) {
  const Recording& recording = stream.header;
  std::vector<Event> events = recording.events;
  if (recording.continuous) return events;
  const double rate = recording.samplingRate;
  const auto keyOf = [&](const Event& event) {
    return std::pair(std::round(event.onset * rate), marksBreak(event) ? std::string() : event.label);
  };
  std::set<std::pair<double, std::string>> present;
  for (const Event& event : events) present.insert(keyOf(event));
  const auto add = [&](const Event& event) {
    if (present.insert(keyOf(event)).second) events.push_back(event);
  };
  if (recording.epochs.empty() && !recording.conditions.empty() && recording.conditions[0].firstTime < 0) {
    add({-recording.conditions[0].firstTime, 0, std::string(kTimeZeroLabel)});
  }
  Index first = 0;
  for (const Epoch& epoch : recording.epochs) {
    const double start = static_cast<double>(first) / rate;
    const double length = static_cast<double>(epoch.data.cols()) / rate;
    if (first > 0) add({start, 0, std::string(kJoinLabel)});
    if (epoch.name.empty()) {
      add({start, length, "BAD_TRIAL"});
    } else if (epoch.firstTime <= 0 && -epoch.firstTime < length) {
      add({start - epoch.firstTime, 0, epoch.name});
    }
    first += epoch.data.cols();
  }
  std::ranges::stable_sort(events, {}, &Event::onset);
  return events;
}

}  // namespace sourcescope::formats
