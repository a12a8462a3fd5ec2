#include "core/io/annotations_file.h"
#include <algorithm>
#include <cmath>
#include <set>
#include "core/base/text.h"
#include "core/io/channel_overrides.h"
#include "core/io/fif/event_files.h"
#include "core/io/open.h"
#include "core/io/table.h"
#include "core/io/table_cell.h"

namespace sourcescope {

namespace {

constexpr std::string_view kBadChannelLabel = "BAD_CHANNEL";
constexpr std::string_view kTypeLabel = "CHANNEL_TYPE=";
constexpr std::string_view kUnitLabel = "UNKNOWN_UNIT=";
constexpr int kAnnotationsVersion = 1;

// False for a row that is an event.
bool readChannelRow(const TableRow& row, size_t labelColumn, size_t channelColumn, Annotations& annotations) {
  const std::string label = lowerCase(row.cell(labelColumn));
  const std::string channel(row.cell(channelColumn));
  const std::string_view value = row.cell(labelColumn).substr(label.find('=') + 1);
  const auto refuse = [&](std::string_view wanted) {
    return InputError(
        concat("Line ", row.line, " has \"", value, "\", which is no ", wanted, ". Correct it."));
  };
  if (label == lowerCase(kBadChannelLabel)) {
    if (!annotations.badChannels) annotations.badChannels.emplace();
    annotations.badChannels->push_back(channel);
  } else if (label.starts_with(lowerCase(kTypeLabel))) {
    const auto type = assignableType(value);
    if (!type) throw refuse("channel type");
    annotations.channels.types[channel] = *type;
  } else if (label.starts_with(lowerCase(kUnitLabel))) {
    if (!isVoltageUnit(value)) throw refuse("voltage unit");
    annotations.channels.unknownUnit = value;
  } else {
    return false;
  }
  return true;
}

std::optional<std::int64_t> annotationCode(std::string_view cell) {
  const double code = parseNumber(cell).value_or(NAN);
  if (!(std::abs(code) < 9e18) || code != std::floor(code)) return std::nullopt;
  return static_cast<std::int64_t>(code);
}

// In a BIDS table one trial type may have several values, which are conditions of their own.
void addValuesToLabels(std::vector<Event>& events, const std::vector<std::string>& values) {
  std::map<std::string, std::set<std::string>> valuesOf;
  for (size_t i = 0; i < events.size(); ++i) {
    if (!values[i].empty()) valuesOf[events[i].label].insert(values[i]);
  }
  for (size_t i = 0; i < events.size(); ++i) {
    Event& event = events[i];
    if (values[i].empty() || marksBreak(event) || marksBadStretch(event)) continue;
    if (event.label.empty() || event.label == "n/a") {
      event.label = values[i];
    } else if (valuesOf[event.label].size() > 1) {
      event.label = concat(event.label, "/", values[i]);
    }
  }
}

Annotations readAnnotationTable(std::string_view text) {
  const auto onsetIn = [](const TableRow& row) { return row.find({"onset", "onsets"}); };
  const auto labelIn = [](const TableRow& row) {
    return row.find({"trialtype", "label", "description", "value"});
  };
  auto table = parseTable(text, [&](const TableRow& row) { return onsetIn(row) && labelIn(row); });
  if (!table) throw InputError("No annotations were found. Give the columns onset, duration and trial_type.");
  const size_t onset = onsetIn(table->header).value_or(0);
  const size_t label = labelIn(table->header).value_or(0);
  const auto duration = table->header.find({"duration", "durations"});
  const auto channel = table->header.find({"channel"});
  const auto version = table->header.find({"sourcescopeversion"});
  const auto guarded = table->header.find({"sourcescopeapostrophe"});
  const auto valueColumn = table->header.find({"value"});
  std::vector<std::string> values;
  Annotations annotations;
  // Other programs' tables have a column of channels too, and say nothing by naming no bad one.
  if (version) annotations.badChannels.emplace();
  NumberReader number;
  for (TableRow& row : table->rows) {
    if (guarded && row.cell(*guarded) == "1") {
      for (std::string& cell : row.cells) cell = std::string(withoutFormulaGuard(cell));
    }
    if (version && parseCellNumber(row.cell(*version)).value_or(0) > kAnnotationsVersion)
      throw InputError("The annotations were saved by a newer Sourcescope. Update this one.");
    if (channel && readChannelRow(row, label, *channel, annotations)) continue;
    const bool lasts = duration && !row.cell(*duration).empty() && columnKey(row.cell(*duration)) != "na";
    Event event{number(row, onset), lasts ? number(row, *duration) : 0, std::string(row.cell(label))};
    if (event.duration < 0)
      throw InputError(concat("Line ", row.line, " has a negative duration. Correct it."));
    const std::string_view value = valueColumn ? row.cell(*valueColumn) : "";
    event.code = annotationCode(value);
    values.emplace_back(value == "n/a" ? "" : value);
    annotations.events.push_back(std::move(event));
  }
  if (!version) addValuesToLabels(annotations.events, values);
  return annotations;
}

}  // namespace

Path annotationsPath(const Path& recording) {
  return (recording.has_filename() ? recording : recording.parent_path()).string() + ".annotations.tsv";
}

void saveAnnotations(const Path& path, const Annotations& annotations) {
  std::vector<std::pair<std::string, bool>> rows;
  const bool anyCode =
      std::ranges::any_of(annotations.events, [](const Event& event) { return event.code.has_value(); });
  const auto addRow = [&](std::string_view times, const std::string& label, const std::string& channel,
                          std::optional<std::int64_t> code = std::nullopt) {
    const std::string value = code ? concat("\t", *code) : "\tn/a";
    rows.emplace_back(concat(times, "\t", tableCell(label), "\t", tableCell(channel), "\t",
                             kAnnotationsVersion, anyCode ? value : ""),
                      looksLikeFormula(label) || looksLikeFormula(channel));
  };
  constexpr std::string_view kTimeless = "0\tn/a";
  for (const std::string& name : annotations.badChannels.value_or(std::vector<std::string>{}))
    addRow(kTimeless, std::string(kBadChannelLabel), name);
  for (const auto& [name, type] : annotations.channels.types)
    addRow(kTimeless, concat(kTypeLabel, typeName(type)), name);
  if (const std::string& unit = annotations.channels.unknownUnit; !unit.empty())
    addRow(kTimeless, concat(kUnitLabel, unit), "n/a");
  for (const Event& event : annotations.events)
    addRow(concat(formatExact(event.onset), "\t", formatExact(event.duration)), event.label, "n/a",
           event.code);
  // One more column tells an apostrophe that guards a formula from one that belongs to the text.
  const bool anyGuarded = std::ranges::any_of(rows, [](const auto& row) { return row.second; });
  std::string text = concat("onset\tduration\ttrial_type\tchannel\tsourcescope_version",
                            anyCode ? "\tvalue" : "", anyGuarded ? "\tsourcescope_apostrophe\n" : "\n");
  for (const auto& [cells, guarded] : rows) text += cells + (guarded ? "\t1\n" : anyGuarded ? "\t0\n" : "\n");
  writeFile(path, text);
}

Annotations openAnnotations(const Path& path, const Recording& header) {
  if (auto events = fif::openEventFile(path, header)) {
    std::set<std::pair<double, std::string>> listed;
    for (const Event& event : *events)
      listed.emplace(std::round(event.onset * header.samplingRate), event.label);
    for (const Event& own : header.events) {
      if (marksBadStretch(own) && !marksBreak(own) &&
          !listed.contains({std::round(own.onset * header.samplingRate), own.label}))
        events->push_back(own);
    }
    std::ranges::stable_sort(*events, {}, &Event::onset);
    return {std::move(*events)};
  }
  const std::string extension = lowerCase(path.extension().string());
  if (extension == ".tsv" || extension == ".csv" || extension == ".txt")
    return namingFile(path.string(), [&] { return readAnnotationTable(readText(path)); });
  const Recording other = openStream(path).header;
  Annotations annotations{annotationsOf(other).events};
  if (other.startClock && header.startClock) {
    for (Event& event : annotations.events) event.onset += *other.startClock - *header.startClock;
  }
  return annotations;
}

}  // namespace sourcescope
