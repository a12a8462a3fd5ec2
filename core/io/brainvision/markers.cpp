#include <cmath>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/io/brainvision/brainvision.h"
#include "core/io/common/header_values.h"
#include "core/io/common/marker_events.h"

namespace sourcescope::formats::brainvision {
namespace {

// YYYYMMDDhhmmssuuuuuu.
std::optional<double> parseMarkerDate(std::string_view text) {
  if (text.size() != 20) return std::nullopt;
  const auto part = [&](size_t at, size_t digits) { return digitGroups(text.substr(at, digits), 1)[0]; };
  return clockSeconds({part(0, 4), part(4, 2), part(6, 2), part(8, 2), part(10, 2), part(12, 8) / 1e6});
}

std::string markerLabel(const std::string& type, const std::string& description) {
  if (description.empty()) return type;
  const Event described{.label = description};
  const bool typeAddsNothing = type.empty() || type == "Comment" ||
                               (type == kNewSegment && marksBreak(described)) ||
                               (type == kBadInterval && marksBadStretch(described));
  return typeAddsNothing ? description : concat(type, "/", description);
}

}  // namespace

double readMarkers(const Path& path, Index samples, Recording& recording, const Job& job) {
  const Sections markers(path, job);
  const auto& entries = markers.entries("Marker Infos");
  limits::require(limits::kEvents, static_cast<double>(entries.size()));
  const double rate = recording.samplingRate;
  std::vector<std::string> damaged;
  Index late = 0;
  Index ofOneChannel = 0;
  double paused = 0;
  for (const auto& [key, value] : entries) {
    job.throwIfStopped();
    // Type, description, position from 1, length, channel, date.
    const std::vector<std::string> fields = fieldsOf(value, 6);
    const auto position = parseCount(fields[2]);
    if (!position) {
      damaged.push_back(key);
      continue;
    }
    const double onset = static_cast<double>(*position - 1) / rate;
    if (fields[0] == kNewSegment) {
      if (const auto date = parseMarkerDate(fields[5])) {
        if (*position <= 1) recording.startClock = date;
        paused = *date - onset - recording.startClock.value_or(*date - onset);
      }
      if (*position <= 1) continue;
    }
    Event event{onset, static_cast<double>(parseCount(fields[3]).value_or(0)) / rate};
    event.label = markerLabel(fields[0], fields[1]);
    event.code = stimulusCode(event.label);
    if (*position > samples + 1) ++late;
    if (marksBadStretch(event) && parseCount(fields[4]).value_or(0) > 0) ++ofOneChannel;
    recording.events.push_back(std::move(event));
  }
  Warnings& warnings = recording.warnings;
  if (!damaged.empty()) warnings.push_back(concat("Damaged markers are left out: ", listSome(damaged), "."));
  if (late > 0) {
    warnings.push_back(concat("Some markers (", late, ") lie after the last of the ", samples,
                              " samples. The data may be cut short, or belong to another header."));
  }
  if (ofOneChannel > 0) {
    warnings.push_back(
        concat("Bad intervals of single channels (", ofOneChannel, ") count for all channels."));
  }
  return paused;
}

}  // namespace sourcescope::formats::brainvision
