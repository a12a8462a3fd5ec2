#include <cmath>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/brainvision/brainvision.h"
#include "core/io/common/channels.h"
#include "core/io/common/file_set.h"
#include "core/io/common/header_values.h"
#include "core/io/common/positions.h"
#include "core/io/common/stated_references.h"
#include "core/io/common/stored_samples.h"
#include "core/io/table.h"
#include "core/platform/memory.h"

namespace sourcescope::formats::brainvision {
namespace {

constexpr std::string_view kCommon = "Common Infos";
constexpr std::string_view kBinary = "Binary Infos";
constexpr std::string_view kAscii = "ASCII Infos";

// The mean step between values that lie `stride` apart. It is least when they belong to one channel.
double meanStep(const Extent& extent, Index bytes, Index stride) {
  const Index width = extent.encoding.width();
  Eigen::ArrayXd values(std::min<Index>(bytes / width, 1 << 16));
  extent.encoding.decode(extent.file->read(extent.offset, values.size() * width), values.data());
  const Index count = values.size() - stride;
  return count > 0 ? (values.head(count) - values.tail(count)).abs().mean() : NAN;
}

class Reader {
 public:
  Reader(const Path& path, const Job& job) : path_(path), header_(path, job) {}

  Stream read(const Job& job) {
    if (const std::string type = word(kCommon, "DataType"); !type.empty() && type != "timedomain") {
      throw InputError("The file holds spectra or complex numbers. Export it in the time domain.");
    }
    const auto interval = parseCellNumber(header_.text(kCommon, "SamplingInterval"));
    if (!interval) throwDamagedFile("its header has no SamplingInterval");
    recording_.samplingRate = 1e6 / *interval;
    requireSamplingRate(recording_.samplingRate);
    recording_.continuous = true;
    readChannels();
    readCoordinates();
    readFilters(header_, recording_);
    readReferences();
    const Path data = requireCompanion(path_, companionName("DataFile"), recording_.warnings);
    recording_.files.push_back(data.string());
    auto samples = namingFile(data.filename().string(), [&] {
      return word(kCommon, "DataFormat") == "ascii" ? readAscii(data, job) : openBinary(data);
    });
    const double paused = readMarkerFile(samples->samples(), job);
    Stream stream{std::move(recording_), std::move(samples)};
    const bool averaged = word(kCommon, "Averaged") == "yes";
    if (averaged || word(kCommon, "SegmentationType") == "markerbased") {
      const Index trials = averaged ? std::clamp<Index>(count(kCommon, "AveragedSegments"), 1, 1'000'000) : 0;
      cutSegments(stream, {count(kCommon, "SegmentDataPoints"), static_cast<int>(trials)}, job);
    } else if (paused > 1) {
      stream.header.warnings.push_back(concat("The recording was paused for ", paused,
                                              " s in all. Its parts are ", "joined at \"", kNewSegment,
                                              "\", so later clock times are too early."));
    }
    return stream;
  }

 private:
  [[nodiscard]] std::string word(std::string_view section, std::string_view key) const {
    return columnKey(header_.text(section, key));
  }
  [[nodiscard]] Index count(std::string_view section, std::string_view key) const {
    const std::string text = header_.text(section, key);
    const auto value = text.empty() ? 0 : parseCount(text);
    if (!value) throwDamagedFile(concat("its ", key, " is \"", text, "\""));
    return *value;
  }
  [[nodiscard]] std::string companionName(std::string_view key) const {
    return replaceAll(header_.text(kCommon, key), "$b", path_.stem().string());
  }
  [[nodiscard]] bool vectorized() const {
    const std::string order = word(kCommon, "DataOrientation");
    if (!order.empty() && order != "vectorized" && order != "multiplexed") {
      throwDamagedFile(concat("its DataOrientation is \"", order, "\""));
    }
    return order == "vectorized";
  }
  [[nodiscard]] std::optional<Index> statedSamples() const {
    const Index points = count(kCommon, "DataPoints");
    return points > 0 ? std::optional(points) : std::nullopt;
  }

  void readChannels() {
    const Index channels = count(kCommon, "NumberOfChannels");
    limits::require(limits::kChannels, static_cast<double>(channels));
    const Index listed = std::ssize(header_.entries("Channel Infos"));
    if (channels < 1 || channels > listed) {
      throwDamagedFile(concat("its header counts ", channels, " channels and describes ", listed));
    }
    if (listed > channels) {
      recording_.warnings.push_back(
          concat("The header counts ", channels, " channels and describes ", listed,
                 ". If the data hold them all, they are scrambled: correct NumberOfChannels."));
    }
    std::vector<std::vector<std::string>> entries;
    for (Index i = 1; i <= channels; ++i) {
      if (header_.text("Channel Infos", concat("Ch", i)).empty()) throwDamagedFile(concat("it lacks Ch", i));
      entries.push_back(fieldsOf(header_.text("Channel Infos", concat("Ch", i)), 5));
      recording_.channels.push_back({.name = entries.back()[0]});
      references_.push_back(entries.back()[1]);
    }
    inferTypes(recording_.channels);
    scale_.resize(channels);
    for (Index i = 0; i < channels; ++i) {
      std::vector<std::string>& entry = entries[i];
      // No unit is all digits, so this is a decimal comma in the resolution.
      if (parseCount(entry[2]) && parseCount(entry[3])) {
        entry[2] += "." + entry[3];
        entry[3] = entry[4];
      }
      const auto resolution = entry[2].empty() ? 1.0 : parseNumber(entry[2]);
      if (!resolution) throwDamagedFile(concat("the resolution of ", entry[0], " is \"", entry[2], "\""));
      scale_[i] = *resolution * applyUnit(recording_.channels[i], entry[3].empty() ? "µV" : entry[3]);
    }
  }

  void readReferences() {
    if (std::ranges::count(references_, "") == std::ssize(references_)) {
      std::ranges::fill(references_, commonReference(header_));
    }
    applyStatedReferences(recording_, references_);
    readReferencePositions(header_, recording_);
  }

  // Radius, theta and phi. The radius is in millimetres, or 1 on an ideal sphere, or 0 for no position.
  void readCoordinates() {
    Layout layout{.axes = "RAS"};
    std::vector<double> radii;
    for (size_t i = 0; i < recording_.channels.size(); ++i) {
      const auto fields = fieldsOf(header_.text("Coordinates", concat("Ch", i + 1)), 3);
      const double radius = parseNumber(fields[0]).value_or(0);
      const auto theta = parseNumber(fields[1]);
      const auto phi = parseNumber(fields[2]);
      layout.sensors.push_back({recording_.channels[i].name});
      const ChannelType type = recording_.channels[i].type;
      if (radius <= 0 || !theta || !phi || (type != ChannelType::Eeg && type != ChannelType::Csd)) continue;
      layout.sensors.back().position = radius * directionFromAngles(*theta, *phi);
      radii.push_back(radius);
    }
    if (radii.empty()) return;
    const auto [least, most] = std::ranges::minmax(radii);
    const bool measured =
        least > 30 && most < 250 && (least < most || radii.size() == 1 || isOwnHeader(header_));
    if (!measured) return placeOwnElectrodes(recording_, layout);
    for (size_t i = 0; i < layout.sensors.size(); ++i) {
      if (const auto& point = layout.sensors[i].position)
        recording_.channels[i].position = *point * kMillimetre;
    }
  }

  [[nodiscard]] Encoding encoding() const {
    const std::map<std::string, Number> numbers{{"", Number::Int16},
                                                {"int16", Number::Int16},
                                                {"uint16", Number::Uint16},
                                                {"int32", Number::Int32},
                                                {"ieeefloat32", Number::Float32}};
    const auto found = numbers.find(word(kBinary, "BinaryFormat"));
    if (found == numbers.end() || count(kBinary, "SegmentHeaderSize") + count(kBinary, "ChannelOffset") > 0) {
      throw InputError(concat("The binary format \"", header_.text(kBinary, "BinaryFormat"),
                              "\" is unknown, ",
                              "or has headers between its parts. Export the data as IEEE_FLOAT_32."));
    }
    const bool big = word(kBinary, "UseBigEndianOrder") == "yes" && found->second != Number::Float32;
    return {found->second, big ? std::endian::big : std::endian::little};
  }

  // The data of an .ahdr have one channel more than it describes, which is no signal.
  Index storedChannels(Index bytes, Index width) {
    const Index channels = scale_.size();
    if (extensionOf(path_) != ".ahdr") return channels;
    const auto fits = [&](Index stored) {
      return bytes % (stored * width) == 0 &&
             statedSamples().value_or(bytes / (stored * width)) == bytes / (stored * width);
    };
    if (fits(channels + 1) || !fits(channels)) return channels + 1;
    recording_.warnings.emplace_back(
        "The data's size leaves no room for the extra channel of an .ahdr, so they are read without one.");
    return channels;
  }

  // A wrong number of channels or a wrong number format would scramble every channel.
  void requireStatedSize(const Extent& extent, Index bytes, Index channels) {
    const Index stated = statedSamples().value_or(0);
    const Index width = extent.encoding.width();
    const Index present = bytes / (channels * width);
    if (stated == 0 || bytes <= 0) return;
    bool wrong = present > stated;
    // A cut hardly ever leaves exactly the size of fewer channels. If it did, the channels are still smooth.
    if (present < stated && bytes % (stated * width) == 0 && !vectorized()) {
      const bool smooth =
          meanStep(extent, bytes, channels) < 0.8 * meanStep(extent, bytes, bytes / (stated * width));
      wrong = !smooth;
    }
    if (wrong) {
      throw InputError(
          concat("The header's ", channels, " channels × ", stated, " samples take ",
                 formatNumber(static_cast<double>(stated) * static_cast<double>(channels * width), 15),
                 " bytes, but the data have ", bytes,
                 ". Correct NumberOfChannels, DataPoints or BinaryFormat, or export it again."));
    }
    if (present == stated && bytes % (channels * width) != 0) {
      recording_.warnings.push_back(
          concat("The ", bytes % (channels * width), " bytes after the last sample are not read."));
    }
  }

  std::shared_ptr<const Raw> openBinary(const Path& data) {
    Extent extent{std::make_shared<InputFile>(data), count(kBinary, "DataOffset"), encoding()};
    const Index bytes = extent.file->size() - extent.offset - count(kBinary, "TrailerSize");
    const Index channels = scale_.size();
    const Index stored = storedChannels(bytes, extent.encoding.width());
    const Index sampleBytes = stored * extent.encoding.width();
    requireStatedSize(extent, bytes, stored);
    const size_t earlier = recording_.warnings.size();
    extent.range.count = soundSamples(bytes, sampleBytes, statedSamples(), recording_.warnings);
    if (vectorized()) {
      if (recording_.warnings.size() > earlier) {
        throw InputError("The file is truncated, so its last channels are missing. Copy it again.");
      }
      extent.run = extent.range.count;
    }
    if (stored == channels) return storedSamples({extent}, scale_);
    Eigen::VectorXd scale = Eigen::VectorXd::Ones(stored);
    scale.head(channels) = scale_;
    return changedSamples(storedSamples({extent}, scale), [channels](Eigen::MatrixXf& samples) {
      samples = samples.topRows(channels).eval();
    });
  }

  std::shared_ptr<const Raw> readAscii(const Path& data, const Job& job) {
    const std::string text = decodeText(readFile(data, job));
    requireMemory(6.0 * static_cast<double>(text.size()), "The recording", "Export it as binary data.");
    const bool decimalComma = header_.text(kAscii, "DecimalSymbol") == ",";
    const bool byChannel = vectorized();
    const Index channels = scale_.size();
    const Index skippedLines = count(kAscii, "SkipLines");
    const Index skippedColumns = count(kAscii, "SkipColumns");
    std::vector<float> values;
    Index lines = 0;
    Index width = byChannel ? 0 : channels;
    for (size_t start = 0, number = 1; start < text.size(); ++number) {
      job.throwIfStopped();
      const size_t end = std::min(text.find('\n', start), text.size());
      std::string line = text.substr(start, end - start);
      start = end + 1;
      std::ranges::replace_if(
          line, [&](char c) { return c == ';' || (c == ',' && !decimalComma); }, ' ');
      const std::vector<std::string> cells = splitOnSpace(line);
      if (static_cast<Index>(number) <= skippedLines || cells.empty()) continue;
      if (width == 0) width = statedSamples().value_or(std::ssize(cells) - skippedColumns);
      // A name in a skipped column may have spaces in it.
      constexpr Index kMostWordsInName = 4;
      const Index extra = std::ssize(cells) - width;
      if (extra < skippedColumns && !byChannel && end == text.size()) {
        recording_.warnings.emplace_back("The data are cut short in their last line, which is left out.");
        break;
      }
      if (width < 1 || extra < skippedColumns || extra > kMostWordsInName * skippedColumns) {
        throwDamagedFile(
            concat("line ", number, " has ", cells.size(), " cells, not ", width + skippedColumns));
      }
      for (Index i = 0; i < width; ++i) {
        const auto value = parseCellNumber(cells[extra + i]);
        if (!value) throwDamagedFile(concat("line ", number, " has \"", cells[extra + i], "\" for a number"));
        values.push_back(static_cast<float>(*value * scale_[byChannel ? lines % channels : i]));
      }
      ++lines;
    }
    if (byChannel) {
      if (lines != channels) throwDamagedFile(concat("it has ", lines, " lines for ", channels, " channels"));
      return samplesInMemory(Eigen::Map<Eigen::MatrixXf>(values.data(), width, channels).transpose());
    }
    const Index stated = statedSamples().value_or(lines);
    if (lines > stated) {
      recording_.warnings.push_back(
          concat("The header counts ", stated, " samples, but all ", lines, " lines are read."));
    }
    const Index samples = soundSamples(lines, 1, std::max(stated, lines), recording_.warnings);
    return samplesInMemory(Eigen::Map<Eigen::MatrixXf>(values.data(), channels, samples));
  }

  double readMarkerFile(Index samples, const Job& job) {
    const std::string name = companionName("MarkerFile");
    if (name.empty()) return 0;
    const auto path = findCompanion(path_, name, recording_.warnings);
    if (!path) {
      recording_.warnings.push_back(concat(name, " is missing, so there are no markers."));
      return 0;
    }
    recording_.files.push_back(path->string());
    try {
      return readMarkers(*path, samples, recording_, job);
    } catch (const InputError& error) {
      recording_.warnings.push_back(concat("The markers are not read. ", name, ": ", error.what()));
      return 0;
    }
  }

  Path path_;
  Sections header_;
  Recording recording_;
  Eigen::VectorXd scale_;
  std::vector<std::string> references_;
};

}  // namespace

Sections::Sections(const Path& path, const Job& job) {
  const std::vector<std::string> lines = split(readText(path), '\n');
  if (lines.empty() || columnKey(lines.front()).find("brainvision") == std::string::npos) {
    throw InputError("This is not a BrainVision file: its first line does not say so. Export it again.");
  }
  std::string section;
  for (const std::string& whole : lines) {
    job.throwIfStopped();
    const std::string_view line = trimmed(whole);
    if (line.starts_with('[') && line.ends_with(']')) section = columnKey(line);
    if (section == "comment") comment_.emplace_back(line);
    const size_t equals = line.find('=');
    if (line.starts_with(';') || equals == std::string_view::npos || section == "comment") continue;
    Section& into = sections_[section];
    into.firstWithKey.emplace(columnKey(line.substr(0, equals)), into.entries.size());
    into.entries.emplace_back(trimmed(line.substr(0, equals)), trimmed(line.substr(equals + 1)));
  }
}

std::string Sections::text(std::string_view section, std::string_view key) const {
  const auto within = sections_.find(columnKey(section));
  if (within == sections_.end()) return {};
  const auto found = within->second.firstWithKey.find(columnKey(key));
  return found == within->second.firstWithKey.end() ? "" : within->second.entries[found->second].second;
}

const Sections::Entries& Sections::entries(std::string_view section) const {
  static const Entries none;
  const auto found = sections_.find(columnKey(section));
  return found == sections_.end() ? none : found->second.entries;
}

std::vector<std::string> fieldsOf(std::string_view value, size_t count) {
  std::vector<std::string> parts = split(value, ',');
  for (std::string& part : parts) part = replaceAll(trimmed(part), kEscapedComma, ",");
  parts.resize(std::max(count, parts.size()));
  return parts;
}

std::optional<Path> findHeader(const Path& member) {
  if (extensionOf(member) == ".amrk") {
    if (auto header = findWithEnding(member, {".ahdr"})) return header;
  }
  if (auto header = findWithEnding(member, {".vhdr", ".ahdr"})) return header;
  const std::string name = lowerCase(member.filename().string());
  for (const Path& sibling : siblingsOf(member)) {
    if (extensionOf(sibling) != ".vhdr" && extensionOf(sibling) != ".ahdr") continue;
    try {
      const Sections header(sibling);
      for (const std::string_view key : {"DataFile", "MarkerFile"}) {
        if (lowerCase(header.text(kCommon, key)) == name) return sibling;
      }
    } catch (const InputError&) {
      continue;  // Another set's damage is no reason to refuse this one.
    }
  }
  return std::nullopt;
}

Stream readStream(const Path& path, const Job& job) {
  return Reader(path, job).read(job);
}

}  // namespace sourcescope::formats::brainvision
