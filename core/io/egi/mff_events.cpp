#include <map>
#include <set>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/common/file_set.h"
#include "core/io/common/header_values.h"
#include "core/io/egi/egi.h"

namespace sourcescope::formats::egi {
namespace {

struct TrackEvent {
  Event event;
  std::string cell;  // The experiment's condition, as E-Prime and others send it.
  std::string text;
};

std::string cellOf(const pugi::xml_node& event) {
  for (const pugi::xml_node& key : event.child("keys").children("key")) {
    if (childText(key, "keyCode") == "cel#") return childText(key, "data");
  }
  return {};
}

// Events of one code may belong to different conditions, which must not be pooled.
std::vector<Event> tellKindsApart(const std::vector<TrackEvent>& found) {
  std::map<std::string, std::set<std::string>> cells;
  std::map<std::string, std::set<std::string>> texts;
  for (const TrackEvent& entry : found) {
    cells[entry.event.label].insert(entry.cell);
    texts[entry.event.label].insert(entry.text);
  }
  std::vector<Event> events;
  events.reserve(found.size());
  for (const TrackEvent& entry : found) {
    Event& event = events.emplace_back(entry.event);
    if (cells[event.label].size() > 1 && !entry.cell.empty()) {
      event.label = concat(event.label, "/", entry.cell);
    } else if (texts[event.label].size() > 1 && !entry.text.empty()) {
      event.label = concat(event.label, "/", entry.text);
    }
  }
  return events;
}

}  // namespace

std::optional<std::int64_t> inputValue(std::string_view code) {
  if (code.size() != 4) return std::nullopt;
  for (const std::string_view start : {"DIN", "DI", "D"}) {
    if (code.starts_with(start)) return parseCount(code.substr(start.size()));
  }
  return std::nullopt;
}

std::vector<Event> readEventTracks(const Path& folder, const std::optional<IsoTime>& start,
                                   double ticksPerSecond, Recording& recording, const Job& job) {
  std::vector<TrackEvent> found;
  Index untimed = 0;
  for (const Path& path : siblingsOf(folder / "info.xml")) {
    const std::string name = path.filename().string();
    if (!lowerCase(name).starts_with("events") || extensionOf(path) != ".xml") continue;
    pugi::xml_document track;
    try {
      track = openMember(folder, name, recording);
    } catch (const InputError& error) {
      recording.warnings.push_back(concat("A track of events is left out. ", error.what()));
    }
    for (const pugi::xml_node& event : track.document_element().children("event")) {
      job.throwIfStopped();
      const auto time = parseIsoTime(childText(event, "beginTime"));
      if (!time || !start) {
        ++untimed;
        continue;
      }
      const std::string code = childText(event, "code");
      const std::string text = childText(event, "label");
      const std::string label = code.empty() ? (text.empty() ? "event" : text) : code;
      const std::string cell = cellOf(event);
      const double duration = std::max(0.0, childNumber(event, "duration").value_or(0)) / ticksPerSecond;
      const Event timed{time->since(*start), duration, label, inputValue(code)};
      found.push_back({timed, cell, text});
      limits::require(limits::kEvents, static_cast<double>(found.size()));
    }
  }
  if (untimed > 0) {
    recording.warnings.push_back(
        concat(untimed, " events are left out, since their time or the recording's cannot be read."));
  }
  return tellKindsApart(found);
}

}  // namespace sourcescope::formats::egi
