#include <map>
#include <set>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/besa/besa.h"
#include "core/io/common/channels.h"
#include "core/io/common/file_set.h"
#include "core/io/common/header_values.h"
#include "core/io/common/positions.h"
#include "core/io/common/text_numbers.h"
#include "core/io/table.h"

namespace sourcescope::formats::besa {
namespace {

struct Definition {
  std::string type;
  std::string name;
};

// Each line is [type] [label] [theta phi [radius]].
std::vector<Definition> readDefinitions(const Path& path) {
  const std::set<std::string> types{"eeg", "scp", "pol", "pgr", "icr", "meg", "ref", "fid"};
  const std::string text = readText(path);
  std::vector<Definition> definitions;
  for (std::string_view rest = text; !rest.empty();) {
    std::vector<std::string> words = splitOnSpace(takeLine(rest));
    if (words.empty() || (words.size() == 1 && definitions.empty() && parseCount(words[0]))) continue;
    Definition definition;
    if (words.size() > 1 && types.contains(lowerCase(words[0]))) {
      definition.type = lowerCase(words[0]);
      words.erase(words.begin());
    }
    if (words.size() != 2 || !parseCellNumber(words[0])) definition.name = words[0];
    if (definition.type != "fid") definitions.push_back(definition);
    limits::require(limits::kChannels, static_cast<double>(definitions.size()));
  }
  return definitions;
}

void typeByDefinition(Channel& channel, const std::string& type) {
  if (type == "eeg" || type == "scp") {
    if (channel.type == ChannelType::Misc) channel.type = ChannelType::Eeg;
  } else if (type == "icr") {
    channel.type = ChannelType::Seeg;
  } else if (type == "meg") {
    // The file's "µV" are then fT or fT/cm, and nothing tells which.
    channel.type = ChannelType::Misc;
    channel.otherUnit = "";
  } else if (!type.empty() && channel.type == ChannelType::Eeg) {
    channel.type = ChannelType::Misc;
  }
}

// Returns the name of the common reference, if there is one.
std::string applyDefinitions(std::vector<Definition> definitions, Recording& recording) {
  std::vector<Channel>& channels = recording.channels;
  std::string reference;
  if (!definitions.empty() && definitions.back().type == "ref") {
    reference = definitions.back().name;
    definitions.pop_back();
  }
  const bool inOrder = channels.front().name.empty();
  if (inOrder && definitions.size() != channels.size())
    throw InputError(
        concat("It lists ", definitions.size(), " channels, and the data have ", channels.size(), "."));
  for (size_t i = 0; inOrder && i < channels.size(); ++i) channels[i].name = definitions[i].name;
  inferTypes(channels);
  std::map<std::string, std::string> types;
  for (const Definition& definition : definitions) types.emplace(lowerCase(definition.name), definition.type);
  for (size_t i = 0; i < channels.size(); ++i)
    typeByDefinition(channels[i], inOrder ? definitions[i].type : types[lowerCase(channels[i].name)]);
  if (std::ranges::any_of(channels, [](const Channel& channel) { return channel.otherUnit.has_value(); }))
    recording.warnings.emplace_back("The MEG channels keep their stored numbers, and cannot be imaged.");
  return reference;
}

void placeByLayout(const Path& path, const std::string& reference, Recording& recording) {
  Layout layout = openLayout(path);
  std::map<std::string, std::optional<Point>> positions;
  for (const LayoutSensor& sensor : layout.sensors)
    positions.emplace(lowerCase(sensor.name), sensor.position);
  const bool inOrder =
      positions.size() == 1 && positions.contains("") && layout.sensors.size() == recording.channels.size();
  // The reference is placed as one more channel.
  Recording placed;
  placed.channels = recording.channels;
  placed.channels.push_back({reference, ChannelType::Eeg});
  positions.erase("");
  if (!inOrder) layout.sensors.clear();
  for (size_t i = layout.sensors.size(); i < placed.channels.size(); ++i)
    layout.sensors.push_back({placed.channels[i].name, positions[lowerCase(placed.channels[i].name)]});
  placeOwnElectrodes(placed, layout);
  const Electrode common{reference, placed.channels.back().position};
  placed.channels.pop_back();
  for (Channel& channel : placed.channels) {
    if (!reference.empty() && channel.type == ChannelType::Eeg) channel.reference = {common};
  }
  recording.channels = placed.channels;
  recording.headPoints = placed.headPoints;
  std::ranges::copy(placed.warnings, std::back_inserter(recording.warnings));
}

// A row of an event file, without its time.
void addCodedEvent(Event event, Index code, const std::string& number, const std::string& comment,
                   std::optional<size_t>& artifact, std::vector<Event>& events) {
  constexpr Index kArtifactOn = 21;
  constexpr Index kArtifactOff = 22;
  const std::map<Index, std::string_view> kinds{
      {2, "comment"},    {3, "marker"},     {11, "pattern/1"}, {12, "pattern/2"},
      {13, "pattern/3"}, {14, "pattern/4"}, {15, "pattern/5"}, {kArtifactOn, "BAD_artifact"},
      {31, "epoch/on"},  {32, "epoch/off"}, {41, kJoinLabel},  {42, kJoinLabel}};
  if (code == kArtifactOff && artifact) {
    events[*artifact].duration = std::max(0.0, event.onset - events[*artifact].onset);
    artifact.reset();
    return;
  }
  const auto kind = kinds.find(code);
  event.label = kind == kinds.end() ? concat("code/", code) : std::string(kind->second);
  if (code == 1) {
    event.label = number.empty() ? "trigger" : concat("trigger/", number);
    event.code = parseCount(number);
  } else if (code == 2 && !comment.empty()) {
    event.label = comment;
  } else if (code == kArtifactOn) {
    artifact = events.size();
  }
  if (event.label != kJoinLabel || event.onset > 0) events.push_back(std::move(event));
}

std::vector<Event> parseEvents(std::string_view text, const Job& job) {
  const std::map<std::string, double> units{{"tmu", 1e-6}, {"tms", 1e-3}, {"tsec", 1}};
  const TableRow header{1, splitOnSpace(takeLine(text))};
  const auto time = header.find({"tmu", "tms", "tsec"});
  if (!time) throw InputError("It has no column Tmu, Tms or Tsec.");
  constexpr size_t kNone = limits::kTableColumns.most;
  const size_t codeColumn = header.find({"code"}).value_or(kNone);
  const size_t numberColumn = header.find({"trino"}).value_or(kNone);
  const size_t commentColumn = header.find({"comnt"}).value_or(kNone);
  std::vector<Event> events;
  std::optional<size_t> artifact;
  for (size_t line = 2; !text.empty(); ++line) {
    job.throwIfStopped();
    const TableRow row{line, splitOnSpace(takeLine(text))};
    if (row.cells.empty()) continue;
    const auto onset = parseCellNumber(row.cell(*time));
    const auto code = codeColumn == kNone ? 1 : parseCount(row.cell(codeColumn));
    if (!onset || !code) throw InputError(concat("Line ", line, " has no time or no code."));
    const std::string comment =
        join(std::span(row.cells).subspan(std::min(commentColumn, row.cells.size())), " ");
    addCodedEvent({*onset * units.at(columnKey(header.cells[*time]))}, *code,
                  std::string(row.cell(numberColumn)), comment, artifact, events);
    limits::require(limits::kEvents, static_cast<double>(events.size()));
  }
  return events;
}

}  // namespace

void describeChannels(const Path& path, Recording& recording) {
  inferTypes(recording.channels);
  const auto definitions = findWithEnding(path, {".elp", ".ela"});
  const auto positions = findWithEnding(path, {".sfp", ".elp"});
  std::string reference;
  Path reading;
  try {
    if (definitions) {
      reading = *definitions;
      recording.files.push_back(reading.string());
      reference = applyDefinitions(readDefinitions(reading), recording);
    }
    if (positions) {
      reading = *positions;
      recording.files.push_back(reading.string());
      placeByLayout(reading, reference, recording);
    }
  } catch (const InputError& error) {
    recording.warnings.push_back(concat(reading.filename().string(), " is not used. ", error.what()));
  }
  for (Channel& channel : recording.channels) {
    if (!reference.empty() && channel.type == ChannelType::Eeg && channel.reference.empty())
      channel.reference.push_back({reference});
  }
}

void readEventFile(const Path& path, Recording& recording, const Job& job) {
  const auto file = findWithEnding(path, {".evt"});
  if (!file) return;
  recording.files.push_back(file->string());
  try {
    std::ranges::copy(parseEvents(readText(*file), job), std::back_inserter(recording.events));
  } catch (const InputError& error) {
    recording.warnings.push_back(
        concat("The events of ", file->filename().string(), " are left out. ", error.what()));
  }
}

}  // namespace sourcescope::formats::besa
