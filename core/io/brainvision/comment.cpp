#include <algorithm>
#include <map>

#include "core/base/text.h"
#include "core/io/brainvision/brainvision.h"
#include "core/io/common/header_values.h"
#include "core/io/common/passband.h"
#include "core/io/table.h"

// The header's [Comment] is free text, in which the recorder lists each channel's filters.
namespace sourcescope::formats::brainvision {
namespace {

constexpr std::string_view kOwnFile = "Written by Sourcescope, with positions in head coordinates.";
constexpr std::string_view kMainsLine = "Mains [Hz]:";
constexpr std::string_view kReferenceLine = "Reference electrode, x y z [mm] and name:";

std::optional<double> cutoffOf(const std::string& word, bool inSeconds) {
  if (word == "DC") return 0.0;
  const auto value = parseCellNumber(word);
  return value && inSeconds ? cutoffOfTimeConstant(*value) : value;
}

// A row has the channel's number; in the amplifier's table its name, input, resolution and perhaps unit;
// then the low cutoff, the high cutoff and the notch.
Passband bandOfRow(const std::vector<std::string>& words, const std::string& heading,
                   const std::string& name) {
  size_t at = 1;
  if (heading.find("name") != std::string::npos) {
    const std::vector<std::string> parts = splitOnSpace(name);
    const bool whole = !parts.empty() && words.size() > parts.size() &&
                       std::equal(parts.begin(), parts.end(), words.begin() + 1);
    at += (whole ? parts.size() : 1) + 2;
    while (at < words.size() && !cutoffOf(words[at], false) && words[at] != "Off" && words[at] != "NaN") ++at;
  }
  if (at + 1 >= words.size()) return {};
  return {cutoffOf(words[at], heading.find("lowcutoffhz") == std::string::npos),
          cutoffOf(words[at + 1], heading.find("highcutoffhz") == std::string::npos),
          at + 2 < words.size() ? mainsOfNotch(parseCellNumber(words[at + 2])) : std::nullopt};
}

std::string filterTable(const Recording& recording) {
  if (!recording.highPass && !recording.lowPass) return {};
  const double high = recording.highPass.value_or(0);
  const double low = recording.lowPass.value_or(0);
  const std::string cutoffs =
      concat(high > 0 ? formatExact(high) : "DC", "    ", low > 0 ? formatExact(low) : "Off", "    Off\n");
  std::string text =
      "\nChannels\n--------\n#     Name      Phys. Chn.    Resolution / Unit   Low Cutoff [Hz]   "
      "High Cutoff [Hz]   Notch [Hz]\n";
  int number = 0;
  for (const Channel& channel : recording.channels) {
    ++number;
    text += concat(number, "     ", replaceAll(escapedField(channel.name), kEscapedComma, ","), "     ",
                   number, "     1 ", replaceAll(writtenUnit(channel), " ", "_"), "     ", cutoffs);
  }
  return text;
}

}  // namespace

bool isOwnHeader(const Sections& header) {
  return std::ranges::count(header.comment(), kOwnFile) > 0;
}

void readFilters(const Sections& header, Recording& recording) {
  std::vector<Passband> bands(recording.channels.size());
  std::string heading;
  for (const std::string& line : header.comment()) {
    if (line.starts_with(kMainsLine)) {
      const double mains = parseNumber(trimmed(line.substr(kMainsLine.size()))).value_or(0);
      if (mains > 0) recording.mains = mains;
    }
    const std::vector<std::string> words = splitOnSpace(line);
    const Index number = words.empty() ? 0 : parseCount(words[0]).value_or(0);
    if (number == 0) {
      heading = line.starts_with('#') && line.size() < 256 ? columnKey(line) : "";
    } else if (number <= std::ssize(bands) && heading.find("lowcutoff") != std::string::npos) {
      bands[number - 1].narrow(bandOfRow(words, heading, recording.channels[number - 1].name));
    }
  }
  applyPassbands(recording, bands);
}

std::string commonReference(const Sections& header) {
  for (const std::string& line : header.comment()) {
    const size_t equals = line.find('=');
    if (equals != std::string::npos && columnKey(line.substr(0, equals)) == "referencechannelname") {
      return std::string(trimmed(line.substr(equals + 1)));
    }
  }
  return {};
}

void readReferencePositions(const Sections& header, Recording& recording) {
  std::map<std::string, Point> positions;
  for (const std::string& line : header.comment()) {
    if (!line.starts_with(kReferenceLine)) continue;
    const std::vector<std::string> words = splitOnSpace(line.substr(kReferenceLine.size()));
    if (words.size() < 4) continue;
    const auto metres = [&](size_t i) { return parseNumber(words[i]).value_or(NAN) * kMillimetre; };
    const Point position(metres(0), metres(1), metres(2));
    if (position.norm() < 1) positions.emplace(join(std::span(words).subspan(3), " "), position);
  }
  for (Channel& channel : recording.channels) {
    for (Electrode& electrode : channel.reference) {
      const auto found = positions.find(escapedField(electrode.name));
      if (found != positions.end()) electrode.position = found->second;
    }
  }
}

std::string commentText(const Recording& recording, const std::vector<std::string>& references) {
  std::string text = concat("\n[Comment]\n", kOwnFile, "\n");
  if (const auto mains = recording.mains) text += concat(kMainsLine, " ", formatExact(*mains), "\n");
  std::map<std::string, Point> positions;
  for (size_t i = 0; i < references.size(); ++i) {
    const std::vector<Electrode>& electrodes = recording.channels[i].reference;
    const std::vector<std::string> names = split(references[i], '+');
    for (size_t k = 0; k < std::min(names.size(), electrodes.size()); ++k) {
      if (const auto& position = electrodes[k].position) positions.emplace(names[k], *position / kMillimetre);
    }
  }
  for (const auto& [name, point] : positions) {
    text += concat(kReferenceLine, " ", formatNumber(point.x(), 8), " ", formatNumber(point.y(), 8), " ",
                   formatNumber(point.z(), 8), " ", escapedField(name), "\n");
  }
  return text + filterTable(recording);
}

}  // namespace sourcescope::formats::brainvision
