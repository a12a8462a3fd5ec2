#include "core/base/text.h"
#include "core/io/common/file_set.h"
#include "core/io/common/header_values.h"
#include "core/io/ctf/ctf.h"
#include "core/io/table.h"

namespace sourcescope::formats::ctf {
namespace {

constexpr double kCentimetre = 0.01;

std::vector<std::string> linesOf(const std::optional<Path>& path) {
  std::error_code error;
  if (!path || std::filesystem::file_size(*path, error) == 0) return {};
  std::vector<std::string> lines =
      split(namingFile(path->filename().string(), [&] { return readText(*path); }), '\n');
  for (std::string& line : lines) line = std::string(trimmed(line));
  return lines;
}

// The last three words, in centimetres.
std::optional<Point> trailingPoint(const std::vector<std::string>& words) {
  Point point;
  for (Index i = 0; i < 3; ++i) {
    const auto value = words.size() >= 3 ? parseCellNumber(words[words.size() - 3 + i]) : std::nullopt;
    if (!value) return std::nullopt;
    point[i] = *value * kCentimetre;
  }
  return point;
}

// "measured left ear coil position relative to dewar (cm):", then "x = …" and so on.
std::optional<Fiducials> measuredCoils(const std::vector<std::string>& lines, std::string_view frame) {
  constexpr std::array<std::array<std::string_view, 2>, 3> kNames{
      {{"left ear", "lpa"}, {"nasion", "nas"}, {"right ear", "rpa"}}};
  Fiducials coils;
  for (size_t coil = 0; coil < coils.size(); ++coil) {
    std::optional<Point> point;
    for (size_t i = 0; i + 3 < lines.size() && !point; ++i) {
      const std::string title = lowerCase(lines[i]);
      const auto has = [&](std::string_view part) { return title.find(part) != std::string::npos; };
      if (!title.starts_with("measured") || !has(frame) || std::ranges::none_of(kNames.at(coil), has))
        continue;
      const auto value = [&](size_t line) { return lines[line].substr(lines[line].find('=') + 1); };
      point = trailingPoint({value(i + 1), value(i + 2), value(i + 3)});
    }
    if (!point) return std::nullopt;
    coils.at(coil) = *point;
  }
  return coils;
}

// Marker and class files list rows of numbers under each "NAME:".
template <typename Use>
void forEachListedRow(const std::vector<std::string>& lines, Use use) {
  std::string name;
  bool listing = false;
  for (size_t i = 0; i < lines.size(); ++i) {
    if (lines[i] == "NAME:" && i + 1 < lines.size()) name = lines[i + 1];
    if (lines[i].ends_with(':')) listing = lines[i].starts_with("LIST OF");
    const std::vector<std::string> words = splitOnSpace(lines[i]);
    if (!listing || words.empty()) continue;
    if (const auto trial = parseCount(words.front())) use(name, *trial, parseCellNumber(words.back()));
  }
}

// Names end in the system's number, as in MLC11-606, which the text files leave out.
Channel* findByShortName(Recording& recording, const std::string& name) {
  for (Channel& channel : recording.channels) {
    if (channel.name == name || channel.name.starts_with(name + "-")) return &channel;
  }
  return nullptr;
}

void readDigitisedPoints(const Path& res4, const Transform& toHead, Recording& recording) {
  for (const std::string& line : linesOf(findWithEnding(res4, {".eeg"}))) {
    const std::vector<std::string> words = splitOnSpace(line);
    const auto point = trailingPoint(words);
    Channel* channel = words.size() == 5 ? findByShortName(recording, words[1]) : nullptr;
    if (point && point->norm() > kCentimetre && channel != nullptr && channel->type == ChannelType::Eeg) {
      channel->position = toHead.apply(*point);
    }
  }
  std::vector<Point> scalp;
  for (const Path& path : siblingsOf(res4)) {
    if (extensionOf(path) != ".pos") continue;
    for (const std::string& line : linesOf(path)) {
      const std::vector<std::string> words = splitOnSpace(line);
      const auto point = trailingPoint(words);
      if (point && words.size() >= 4 && point->norm() > kCentimetre) scalp.push_back(*point);
    }
  }
  addHeadPoints(recording, HeadPoint::Kind::Scalp, scalp, toHead);
}

}  // namespace

void readHeadPosition(const Path& res4, const Transform& dewarToDevice, Recording& recording) {
  const std::vector<std::string> lines = linesOf(findWithEnding(res4, {".hc"}));
  const auto inDewar = measuredCoils(lines, "to dewar");
  const auto inHead = measuredCoils(lines, "to head");
  const Transform toHead = inHead ? headFrom(*inHead, Frame::CtfHead)
                                  : Transform{.from = Frame::CtfHead, .rotation = noseFirstToRightFirst()};
  if (inDewar) {
    const Transform dewarToHead = headFrom(*inDewar, Frame::CtfDevice);
    recording.transforms = {chain(dewarToDevice.inverse(), dewarToHead), toHead};
    addHeadPoints(recording, HeadPoint::Kind::Fiducial, *inDewar, dewarToHead);
  }
  for (Channel& channel : recording.channels) {
    if (channel.position && !hasCoil(channel)) channel.position = toHead.apply(*channel.position);
  }
  readDigitisedPoints(res4, toHead, recording);
}

void readBadChannels(const Path& res4, Recording& recording) {
  std::vector<std::string> unknown;
  for (const std::string& name : linesOf(findSibling(res4, "BadChannels"))) {
    if (Channel* channel = findByShortName(recording, name)) {
      channel->bad = true;
    } else if (!name.empty()) {
      unknown.push_back(name);
    }
  }
  if (!unknown.empty())
    recording.warnings.push_back(
        concat("BadChannels names channels that the data lack: ", listSome(unknown), "."));
}

void readMarkers(const Path& res4, const Trials& trials, Recording& recording) {
  const auto onset = [&](Index trial, double fromTrigger) {
    const double trigger = static_cast<double>(trial) * static_cast<double>(trials.length) +
                           static_cast<double>(trials.beforeTrigger);
    return trigger / recording.samplingRate + fromTrigger;
  };
  forEachListedRow(linesOf(findSibling(res4, "MarkerFile.mrk")),
                   [&](const std::string& name, Index trial, std::optional<double> time) {
                     if (time) recording.events.push_back({onset(trial, *time), 0, name});
                   });
  int unread = 0;
  // Unlike markers, bad segments count their trials from 1.
  for (const std::string& line : linesOf(findSibling(res4, "bad.segments"))) {
    const std::vector<std::string> words = splitOnSpace(line);
    if (words.empty()) continue;
    const auto trial = words.size() == 3 ? parseCount(words[0]) : std::nullopt;
    const auto from = trial ? parseCellNumber(words[1]) : std::nullopt;
    const auto to = trial ? parseCellNumber(words[2]) : std::nullopt;
    if (trial && from && to && *from <= *to) {
      recording.events.push_back({onset(std::max<Index>(0, *trial - 1), *from), *to - *from, "BAD_segment"});
    } else {
      ++unread;
    }
  }
  if (unread > 0)
    recording.warnings.push_back(
        concat("Lines of bad.segments that are no trial, start and end, and are not used: ", unread, "."));
}

std::vector<std::string> readClasses(const Path& res4, const Trials& trials) {
  std::vector<std::string> classes(trials.count);
  forEachListedRow(linesOf(findSibling(res4, "ClassFile.cls")),
                   [&](const std::string& name, Index trial, std::optional<double>) {
                     if (trial < trials.count && !lowerCase(classes[trial]).starts_with("bad")) {
                       classes[trial] = name;
                     }
                   });
  return classes;
}

}  // namespace sourcescope::formats::ctf
