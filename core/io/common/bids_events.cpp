#include "core/io/common/bids_events.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "core/base/limits.h"
#include "core/io/common/header_values.h"
#include "core/io/common/marker_events.h"

namespace sourcescope::formats::bids {
namespace {

struct EventRow {
  Event event;
  std::string kind;   // Its trial_type, or what stands for that.
  std::string value;  // What tells events of one kind apart.
};

bool isOrdinary(const Event& event) {
  return !marksBreak(event) && !marksBadStretch(event);
}

class EventColumns {
 public:
  explicit EventColumns(const TableRow& header)
      : kind_(header.find({"trialtype"})),
        value_(header.find({"value"})),
        code_(header.find({"trigger", "triggercode", "triggervalue", "eventvalue", "eventcode", "eventid",
                           "stimcode", "code", "marker"})),
        name_(header.find({"eventtype", "stimtype", "condition", "type", "label", "description", "event",
                           "eventname", "stimulus"})) {
    if (kind_ || value_ || code_ || name_) return;
    static const std::set<std::string> noLabels{"onset",        "duration", "sample",   "onsetsample", "hed",
                                                "responsetime", "channel",  "stimfile", "eventsample"};
    const auto other = std::ranges::find_if(
        header.cells, [](const std::string& cell) { return !noLabels.contains(columnKey(cell)); });
    if (other == header.cells.end()) return;
    name_ = other - header.cells.begin();
    guessed_ = *other;
  }

  [[nodiscard]] const std::string& guessed() const { return guessed_; }

  void read(const TableRow& cells, EventRow& row) const {
    row.kind = cellOf(cells, kind_);
    row.value = cellOf(cells, value_);
    if (row.kind.empty()) row.kind = std::exchange(row.value, {});
    if (row.kind.empty()) row.kind = cellOf(cells, name_);
    const std::string code = cellOf(cells, code_);
    if (row.value.empty()) row.value = code;
    if (row.kind.empty()) row.kind = std::exchange(row.value, {});
    if (row.kind.empty()) row.kind = "event";
    // Tables with gaps in a column of whole numbers often have "11.0".
    if (const auto number = parseCount(row.value)) row.value = concat(*number);
    row.event.code = stimulusCode(row.kind);
    if (!row.event.code) row.event.code = parseCount(cellOf(cells, value_));
    if (!row.event.code) row.event.code = parseCount(code);
    if (!row.event.code) row.event.code = stimulusCode("Stimulus/" + row.value);
  }

 private:
  std::optional<size_t> kind_;
  std::optional<size_t> value_;
  std::optional<size_t> code_;
  std::optional<size_t> name_;
  std::string guessed_;
};

std::vector<EventRow> readEventRows(const Table& table, const std::string& file, Warnings& warnings,
                                    const Job& job) {
  const EventColumns columns(table.header);
  const size_t onset = table.header.find({"onset"}).value_or(0);
  const auto duration = table.header.find({"duration"});
  NumberReader number;
  std::vector<EventRow> rows;
  std::vector<std::string> skipped;
  std::vector<std::string> endless;
  for (const TableRow& cells : table.rows) {
    job.throwIfStopped();
    if (!parseCellNumber(cells.cell(onset))) {
      skipped.push_back(concat(cells.line));
      continue;
    }
    EventRow& row = rows.emplace_back();
    row.event.onset = number(cells, onset);
    const std::string length = cellOf(cells, duration);
    if (parseCellNumber(length).value_or(-1) >= 0) {
      row.event.duration = number(cells, duration.value_or(0));
    } else if (!length.empty()) {
      endless.push_back(concat(cells.line));
    }
    columns.read(cells, row);
  }
  if (!skipped.empty()) {
    if (rows.empty())
      throw InputError(concat("Line ", skipped[0], " has no onset, and neither has any other."));
    warnings.push_back(concat(file, ": Lines without an onset are skipped: ", listSome(skipped), "."));
  }
  if (!endless.empty()) {
    warnings.push_back(concat(file, ": Lines whose duration is no length get 0: ", listSome(endless), "."));
  }
  if (!columns.guessed().empty()) {
    warnings.push_back(
        concat(file, " has no trial_type or value, so \"", columns.guessed(), "\" names the events."));
  }
  return rows;
}

// A kind that has several values is divided by them, as MNE-BIDS does.
void labelEventRows(std::vector<EventRow>& rows, double rate) {
  std::map<std::string, std::set<std::string>> values;
  for (const EventRow& row : rows) {
    if (!row.value.empty()) values[row.kind].insert(row.value);
  }
  for (EventRow& row : rows) {
    Event& event = row.event;
    event.label = row.kind;
    const std::string value = lowerCase(row.value);
    // A plain "bad" may well be a rating.
    if (marksBreak({.label = row.value}) || value.starts_with("bad_") || value.starts_with("bad interval")) {
      if (isOrdinary(event)) event.label = row.value;
    } else if (isOrdinary(event) && !row.value.empty() && values[row.kind].size() > 1) {
      event.label = concat(row.kind, "/", row.value);
    }
    if (!isOrdinary(event)) event.code.reset();
    // EEGLAB puts a join between two samples, and gives it the length of what was cut out.
    if (lowerCase(event.label) == kJoinLabel) {
      event.onset = std::ceil(event.onset * rate - 0.25) / rate;
      event.duration = 0;
    }
  }
}

// Finds a recording's markers by their time and a word, each only once.
class MarkerIndex {
 public:
  MarkerIndex(const std::vector<Event>& markers, double rate) : rate_(rate), taken_(markers.size()) {
    for (size_t i = 0; i < markers.size(); ++i) {
      const Event& marker = markers[i];
      std::set<std::string> words{specialWord(marker)};
      if (isOrdinary(marker)) {
        words.insert({marker.label, marker.label.substr(marker.label.rfind('/') + 1)});
        if (const auto code = marker.code) words.insert(concat(*code));
      }
      for (const std::string& word : words) at_[{std::round(marker.onset * rate), word}].push_back(i);
    }
  }

  // The same for all breaks, for bad spans of one length, and empty for all other events.
  [[nodiscard]] std::string specialWord(const Event& event) const {
    if (marksBreak(event)) return "\nbreak";
    return marksBadStretch(event) ? "\nbad" + formatExact(std::max(1.0, std::round(event.duration * rate_)))
                                  : "";
  }

  // Tables count samples from 0 or from 1, so a neighbouring sample will do.
  std::optional<size_t> take(double onset, const std::string& word) {
    for (const double shift : {0, -1, 1}) {
      const auto found = at_.find({std::round(onset * rate_) + shift, word});
      while (found != at_.end() && !found->second.empty()) {
        const size_t marker = found->second.back();
        found->second.pop_back();
        if (taken_[marker]) continue;
        taken_[marker] = true;
        return marker;
      }
    }
    return std::nullopt;
  }

 private:
  double rate_;
  std::vector<bool> taken_;
  std::map<std::pair<double, std::string>, std::vector<size_t>> at_;
};

class EventMerger {
 public:
  EventMerger(std::vector<Event> markers, double rate)
      : markers_(std::move(markers)), index_(markers_, rate), replaced_(markers_.size()) {}

  std::vector<Event> merge(std::vector<EventRow>& rows, const Job& job) {
    std::vector<Event> unmatched;
    for (EventRow& row : rows) {
      job.throwIfStopped();
      // EEGLAB's number for a join is −99.
      if ((row.value == "-99" || row.kind == "-99") &&
          index_.take(row.event.onset, index_.specialWord({.label = std::string(kJoinLabel)}))) {
        continue;
      }
      if (!isOrdinary(row.event)) {
        if (!index_.take(row.event.onset, index_.specialWord(row.event))) merged_.push_back(row.event);
      } else if (const auto marker = namedMarker(row)) {
        replace(*marker, row.event);
      } else {
        unmatched.push_back(row.event);
      }
    }
    mergeRenamed(unmatched, job);
    for (size_t i = 0; i < markers_.size(); ++i) {
      if (!replaced_[i]) merged_.push_back(markers_[i]);
    }
    return std::move(merged_);
  }

 private:
  std::optional<size_t> namedMarker(const EventRow& row) {
    const auto code = row.event.code;
    for (const std::string& word :
         {row.kind, row.value, code ? concat(*code) : "", row.kind.substr(row.kind.rfind('/') + 1)}) {
      if (word.empty()) continue;
      if (const auto marker = index_.take(row.event.onset, word)) return marker;
    }
    return std::nullopt;
  }

  void replace(size_t marker, Event event) {
    replaced_[marker] = true;
    if (!event.code) event.code = markers_[marker].code;
    merged_.push_back(std::move(event));
  }

  // One coincidence proves nothing. A label stands for markers if all its rows meet one that has a code to
  // hand on, or if it meets all the markers of one other label and no more.
  void mergeRenamed(const std::vector<Event>& events, const Job& job) {
    std::map<std::string, Index> rows;
    std::map<std::string, Index> coded;
    std::map<std::string, Index> markers;
    std::map<std::pair<std::string, std::string>, Index> pairs;
    for (const Event& marker : markers_) ++markers[marker.label];
    std::vector<std::optional<size_t>> met;
    for (const Event& event : events) {
      job.throwIfStopped();
      const auto marker = index_.take(event.onset, "");
      met.push_back(marker);
      ++rows[event.label];
      if (!marker) continue;
      ++pairs[{event.label, markers_[*marker].label}];
      if (markers_[*marker].code && !event.code) ++coded[event.label];
    }
    for (size_t i = 0; i < events.size(); ++i) {
      const Event& event = events[i];
      const Index count = rows[event.label];
      if (const auto marker = met[i]) {
        const std::string& own = markers_[*marker].label;
        if (coded[event.label] == count ||
            (count > 1 && pairs[{event.label, own}] == count && markers[own] == count)) {
          replace(*marker, event);
          continue;
        }
      }
      merged_.push_back(event);
    }
  }

  std::vector<Event> markers_;
  MarkerIndex index_;
  std::vector<bool> replaced_;
  std::vector<Event> merged_;
};

}  // namespace

std::string cellOf(const TableRow& row, std::optional<size_t> column) {
  const std::string_view cell = column ? row.cell(*column) : "";
  const std::string lower = lowerCase(cell);
  return lower == "n/a" || lower == "nan" ? "" : std::string(cell);
}

void addEvents(const Table& table, const std::string& file, Stream& stream, const Job& job) {
  Recording& recording = stream.header;
  limits::require(limits::kEvents, static_cast<double>(table.rows.size() + recording.events.size()));
  // Annotations alone have no rate.
  const double rate = recording.samplingRate > 0 ? recording.samplingRate : 1000;
  std::vector<EventRow> rows = readEventRows(table, file, recording.warnings, job);
  labelEventRows(rows, rate);
  std::set<std::tuple<double, std::string, std::optional<std::int64_t>, double>> seen;
  const size_t repeated = std::erase_if(rows, [&](const EventRow& row) {
    const Event& event = row.event;
    return !seen.emplace(event.onset, event.label, event.code, isOrdinary(event) ? 0 : event.duration).second;
  });
  if (repeated > 0) {
    recording.warnings.push_back(concat(file, ": Rows that repeat another (", repeated, ") count once."));
  }
  const double end = static_cast<double>(stream.samples->samples()) / rate;
  const auto late = std::ranges::count_if(rows, [&](const EventRow& row) { return row.event.onset > end; });
  if (late > 0 && end > 0 && recording.continuous) {
    recording.warnings.push_back(concat(file, ": ", late, " of its ", rows.size(), " events lie after the ",
                                        "recording's end at ", end,
                                        " s. Check that the onsets are seconds."));
  }
  std::erase_if(recording.events, [](const Event& event) { return !std::isfinite(event.onset); });
  recording.events = EventMerger(std::move(recording.events), rate).merge(rows, job);
}

}  // namespace sourcescope::formats::bids
