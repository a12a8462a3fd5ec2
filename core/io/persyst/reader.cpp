// Persyst: a text layout (.lay) that describes multiplexed samples (.dat).
#include <cmath>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/io/common/channels.h"
#include "core/io/common/file_set.h"
#include "core/io/common/header_values.h"
#include "core/io/common/keyed_lines.h"
#include "core/io/common/timed_stretches.h"
#include "core/io/format.h"
#include "core/io/table.h"

namespace sourcescope::formats {
namespace persyst {
namespace {

constexpr double kSecondsInDay = 86400;

struct SampleTime {
  Index sample = 0;
  double time = 0;
};

std::string dataFileName(const KeyedLines& layout) {
  const std::string path = layout.value("fileinfo", "File");
  return path.substr(path.find_last_of("/\\") + 1);
}

// The separator tells the order: 2014.12.19, 12/19/2014 or 19-12-2014.
std::optional<double> midnightOf(const std::string& date) {
  const std::vector<int> parts = digitGroups(date, 3);
  if (parts[0] > 31) return clockSeconds({parts[0], parts[1], parts[2]});
  if (parts[2] == 0 && !date.ends_with("00")) return std::nullopt;
  int year = parts[2];
  if (year < 100) year += year < 80 ? 2000 : 1900;
  const bool monthFirst = date.find('/') != std::string::npos;
  return clockSeconds({year, parts[monthFirst ? 0 : 1], parts[monthFirst ? 1 : 0]});
}

std::optional<double> timeOfDay(const std::string& text) {
  if (text.find(':') == std::string::npos) return std::nullopt;
  const std::vector<int> parts = digitGroups(text, 3);
  const std::string lower = lowerCase(text);
  int hour = parts[0];
  if (lower.ends_with("am") || lower.ends_with("pm")) hour = hour % 12 + (lower.ends_with("pm") ? 12 : 0);
  return clockSeconds({.hour = hour, .minute = parts[1], .second = static_cast<double>(parts[2])});
}

class Reader {
 public:
  Reader(const Path& path, const Job& job) : path_(path), job_(job), layout_(readText(path), job) {}

  Stream read() {
    requireOwnSamples();
    recording_.continuous = true;
    recording_.samplingRate = parseCellNumber(info("SamplingRate")).value_or(0);
    requireSamplingRate(recording_.samplingRate);
    const double microvolts = parseCellNumber(info("Calibration")).value_or(0);
    if (microvolts == 0) throwDamagedFile("it has no Calibration");
    readChannels();

    const Extent whole = allSamples();
    const std::vector<SampleTime> times = sampleTimes(whole.range.count);
    const TimedStretches stretches = cutAtPauses(whole, times);
    stretches.markBreaks(recording_);
    readPatient();
    readClock(times);
    readComments(stretches);
    auto source = storedSamples(
        stretches.extents(), Eigen::VectorXd::Constant(std::ssize(recording_.channels), microvolts * 1e-6));
    return {std::move(recording_), std::move(source)};
  }

 private:
  [[nodiscard]] std::string info(std::string_view key) const { return layout_.value("fileinfo", key); }

  void requireOwnSamples() const {
    if (layout_.lines("fileinfo").empty()) {
      throw InputError(
          "This .lay has no [FileInfo], so it is not Persyst's. If it is a flat sensor layout of FieldTrip "
          "or "
          "MNE, open the recording instead.");
    }
    const std::string type = info("FileType");
    if (!type.empty() && lowerCase(type) != "interleaved") {
      throw InputError(concat("This Persyst layout only points to \"", dataFileName(layout_),
                              "\", of the type ", type,
                              ". Open that file, or export it from Persyst as .lay and .dat or as EDF."));
    }
  }

  void readChannels() {
    const Index count = parseCount(info("WaveformCount")).value_or(0);
    if (count < 1) throwDamagedFile("it has no WaveformCount");
    limits::require(limits::kChannels, static_cast<double>(count));
    std::vector<Channel>& channels = recording_.channels;
    channels.resize(count);
    Index named = 0;
    Index unused = 0;
    for (const std::string& line : layout_.lines("channelmap")) {
      const size_t sign = line.rfind('=');
      const Index number = sign == std::string::npos ? 0 : parseCount(line.substr(sign + 1)).value_or(0);
      if (number < 1 || number > count || !channels[number - 1].name.empty()) {
        ++unused;
        continue;
      }
      std::string_view name = trimmed(std::string_view(line).substr(0, sign));
      if (lowerCase(name).ends_with("-ref")) name.remove_suffix(4);
      // In capitals, so that covariances and tables of channels from MNE-Python match.
      channels[number - 1].name = name;
      for (char& letter : channels[number - 1].name) {
        if (letter >= 'a' && letter <= 'z') letter = static_cast<char>(letter - 'a' + 'A');
      }
      ++named;
    }
    if (named < count || unused > 0) {
      recording_.warnings.push_back(concat("The [ChannelMap] names ", named, " of the ", count,
                                           " channels, and has ", unused, " other lines. Check the names."));
    }
    inferTypes(channels);
  }

  Extent allSamples() {
    const std::string type = info("DataType");
    if (!type.empty() && type != "0" && type != "7") {
      throw InputError(concat("Persyst's DataType ", type,
                              " cannot be read, only 0 (16 bits) and 7 (32). Export it as EDF."));
    }
    if (type.empty()) recording_.warnings.emplace_back("There is no DataType, so 16 bits are assumed.");
    const Encoding encoding{type == "7" ? Number::Int32 : Number::Int16};
    std::string name = dataFileName(layout_);
    if (name.empty()) name = concat(path_.stem().string(), ".dat");
    const Path data = requireCompanion(path_, name, recording_.warnings);
    recording_.files.push_back(data.string());
    const auto file = namingFile(name, [&] { return std::make_shared<const InputFile>(data); });
    const std::string skipped = info("HeaderLength");
    const Index offset = skipped.empty() ? 0 : parseCount(skipped).value_or(file->size());
    const Index samples =
        soundSamples(file->size() - offset, encoding.width() * std::ssize(recording_.channels), std::nullopt,
                     recording_.warnings);
    return {file, offset, encoding, {0, samples}};
  }

  // A clip keeps the entries of the whole recording, so those beyond its end are no fault.
  std::vector<SampleTime> sampleTimes(Index samples) {
    std::vector<SampleTime> times;
    double days = 0;
    bool faulty = false;
    for (const std::string& line : layout_.lines("sampletimes")) {
      job_.throwIfStopped();
      const auto [key, value] = KeyedLines::keyAndValue(line);
      const auto sample = parseCount(key);
      const auto time = parseCellNumber(value);
      if (!sample || !time || (!times.empty() && *sample <= times.back().sample)) {
        faulty = true;
      } else if (*sample < samples) {
        // The seconds may start again at midnight.
        if (!times.empty() && *time + days < times.back().time - kSecondsInDay / 2) days += kSecondsInDay;
        times.push_back({*sample, *time + days});
      }
    }
    if (faulty) {
      recording_.warnings.emplace_back(
          "Some lines of [SampleTimes] are unreadable or out of order, so a pause may be unmarked.");
    }
    return times;
  }

  [[nodiscard]] TimedStretches cutAtPauses(const Extent& whole, const std::vector<SampleTime>& times) const {
    // Entries are also written while nothing pauses, by a computer whose clock jitters and drifts.
    constexpr double kJitter = 0.02;
    constexpr double kDrift = 1e-4;
    const double rate = recording_.samplingRate;
    const Index frame = whole.encoding.width() * std::ssize(recording_.channels);
    TimedStretches stretches(rate);
    Index first = 0;
    double start = 0;
    const auto addUpTo = [&](Index end) {
      stretches.add({whole.file, whole.offset + first * frame, whole.encoding, {0, end - first}}, start, 0);
      start += static_cast<double>(end - first) / rate;
      first = end;
    };
    for (size_t i = 1; i < times.size(); ++i) {
      const double stored = static_cast<double>(times[i].sample - times[i - 1].sample) / rate;
      const double pause = times[i].time - times[i - 1].time - stored;
      if (std::abs(pause) <= std::max(kJitter, 1.5 / rate) + kDrift * stored) continue;
      addUpTo(times[i].sample);
      start += pause;
    }
    addUpTo(whole.range.count);
    return stretches;
  }

  void readPatient() {
    const auto field = [&](const char* key) { return layout_.value("patient", key); };
    const std::string name = replaceAll(field("FullName"), "_", " ");
    recording_.patient = {name.empty() ? concat(field("First"), " ", field("Last")) : name, field("ID"),
                          field("BirthDate"), field("Sex")};
  }

  void readClock(const std::vector<SampleTime>& times) {
    const std::string date = layout_.value("patient", "TestDate");
    const auto midnight = midnightOf(date);
    std::optional<double> time = timeOfDay(layout_.value("patient", "TestTime"));
    // The first entry has the fraction of a second, unless it is left over from before the file was clipped.
    if (!times.empty() && times.front().sample == 0) {
      const double exact = times.front().time;
      if (std::abs(exact - time.value_or(exact)) < 1) time = exact;
    }
    if (midnight && time) {
      recording_.startClock = *midnight + *time;
    } else if (!date.empty()) {
      recording_.warnings.push_back(
          concat("The start on \"", date, "\" cannot be read, so there is no clock."));
    }
  }

  // Onset, duration, two numbers for Persyst's display, and a text that may hold commas.
  void readComments(const TimedStretches& stretches) {
    Index stray = 0;
    for (const std::string& line : layout_.lines("comments")) {
      job_.throwIfStopped();
      const std::vector<std::string> cells = split(line, ',');
      std::optional<Event> event;
      if (cells.size() >= 5) {
        const std::string text(trimmed(join(std::span(cells).subspan(4), ",")));
        event =
            stretches.place({parseNumber(trimmed(cells[0])).value_or(-1),
                             parseNumber(trimmed(cells[1])).value_or(-1), text.empty() ? "comment" : text});
      }
      if (event) {
        recording_.events.push_back(std::move(*event));
      } else {
        ++stray;
      }
    }
    warnOfStrayMarks(stray, recording_.warnings);
  }

  const Path& path_;
  const Job& job_;
  KeyedLines layout_;
  Recording recording_;
};

std::vector<Path> findLayouts(const Path& member) {
  if (extensionOf(member) != ".dat") return {};
  const std::string name = lowerCase(member.filename().string());
  std::vector<Path> found;
  for (const Path& sibling : siblingsOf(member)) {
    if (extensionOf(sibling) != ".lay") continue;
    try {
      const KeyedLines layout(readText(sibling), {});
      const bool sameStem = lowerCase(sibling.stem().string()) == lowerCase(member.stem().string());
      if (sameStem && !layout.lines("fileinfo").empty()) return {sibling};
      if (lowerCase(dataFileName(layout)) == name) found.push_back(sibling);
    } catch (const InputError&) {
      continue;  // Another set's damage is no reason to refuse this one.
    }
  }
  return found;
}

}  // namespace
}  // namespace persyst

FileFormat persystFormat() {
  return {.title = "Persyst",
          .extensions = {".lay"},
          .companions = {".dat"},
          .mimeTypes = {{.name = "application/x-persyst-layout",
                         .comment = "Persyst recording",
                         .commonExtensions = {".lay"},
                         .parent = "text/plain"}},
          .findMain = persyst::findLayouts,
          .read = [](const Path& path, const Job& job) { return persyst::Reader(path, job).read(); }};
}

}  // namespace sourcescope::formats
