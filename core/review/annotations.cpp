#include "core/review/annotations.h"

#include "core/io/open.h"
#include "core/io/table.h"
#include "core/preprocess/segments.h"
#include "core/text.h"

namespace sourcescope {
namespace {

constexpr std::string_view kBadChannelLabel = "BAD_CHANNEL";

std::string annotationCell(const std::string& text) {
  if (text.find_first_of("\t\n\"") == std::string::npos) return text;
  return concat("\"", replaceAll(text, "\"", "\"\""), "\"");
}

Annotations readAnnotationTable(std::string_view text) {
  const auto onsetIn = [](const TableRow& row) { return row.find({"onset", "onsets"}); };
  const auto labelIn = [](const TableRow& row) {
    return row.find({"trialtype", "label", "description", "value"});
  };
  const auto table = parseTable(text, [&](const TableRow& row) { return onsetIn(row) && labelIn(row); });
  if (!table) throw InputError("No annotations were found. Give the columns onset, duration and trial_type.");
  const size_t onset = onsetIn(table->header).value_or(0);
  const size_t label = labelIn(table->header).value_or(0);
  const auto duration = table->header.find({"duration", "durations"});
  const auto channel = table->header.find({"channel"});
  Annotations annotations;
  std::vector<std::string> bad;
  NumberReader number;
  for (const TableRow& row : table->rows) {
    if (channel && lowerCase(row.cell(label)) == lowerCase(kBadChannelLabel)) {
      bad.emplace_back(row.cell(*channel));
      continue;
    }
    const bool lasts = duration && !row.cell(*duration).empty() && columnKey(row.cell(*duration)) != "na";
    Event event{number(row, onset), lasts ? number(row, *duration) : 0, std::string(row.cell(label))};
    if (event.duration < 0)
      throw InputError(concat("Line ", row.line, " has a negative duration. Correct it."));
    annotations.events.push_back(std::move(event));
  }
  if (channel) annotations.badChannels = std::move(bad);
  return annotations;
}

}  // namespace

Annotations annotationsOf(const Recording& header) {
  Annotations annotations;
  std::ranges::remove_copy_if(header.events, std::back_inserter(annotations.events), marksBreak);
  std::vector<std::string>& bad = annotations.badChannels.emplace();
  for (const Channel& channel : header.channels) {
    if (channel.bad) bad.push_back(channel.name);
  }
  return annotations;
}

void applyAnnotations(Recording& header, const Annotations& annotations) {
  std::erase_if(header.events, [](const Event& event) { return !marksBreak(event); });
  header.events.insert(header.events.end(), annotations.events.begin(), annotations.events.end());
  std::ranges::stable_sort(header.events, {}, &Event::onset);
  if (!annotations.badChannels) return;
  for (Channel& channel : header.channels) channel.bad = false;
  for (const std::string& name : *annotations.badChannels) {
    if (const auto row = header.findChannel(name)) {
      header.channels[*row].bad = true;
    } else {
      header.warnings.push_back(
          concat("The annotations mark \"", name, "\" bad, and there is no such channel."));
    }
  }
}

Path annotationsPath(const Path& recording) {
  return (recording.has_filename() ? recording : recording.parent_path()).string() + ".annotations.tsv";
}

void saveAnnotations(const Path& path, const Annotations& annotations) {
  std::string text = "onset\tduration\ttrial_type\tchannel\n";
  for (const std::string& name : annotations.badChannels.value_or(std::vector<std::string>{}))
    text += concat("0\tn/a\t", kBadChannelLabel, "\t", annotationCell(name), "\n");
  for (const Event& event : annotations.events)
    text += concat(formatExact(event.onset), "\t", formatExact(event.duration), "\t",
                   annotationCell(event.label), "\tn/a\n");
  writeFile(path, text);
}

Annotations openAnnotations(const Path& path, const Recording& header) {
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
