// Micromed's System98 files with header type 4. The header lists named zones, and the samples follow them.
#include <algorithm>
#include <map>
#include <set>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/data/layout/electrode_names.h"
#include "core/data/layout/layout.h"
#include "core/data/layout/standard_positions.h"
#include "core/io/common/channels.h"
#include "core/io/common/header_values.h"
#include "core/io/common/passband.h"
#include "core/io/common/positions.h"
#include "core/io/common/timed_stretches.h"
#include "core/io/format.h"

namespace sourcescope::formats {
namespace micromed {
namespace {

constexpr Index kZoneTable = 176;
constexpr Index kZoneCount = 15;
constexpr Index kZoneEntryBytes = 16;
constexpr Index kInputBytes = 128;
constexpr Index kUnusedEntry = 0xFFFFFFFF;

Index unsignedAt(const Fields& fields, Index offset) {
  return fields.at<std::uint32_t>(offset);
}

std::string unitOfCode(Index code) {
  static const std::map<Index, std::string> units{{-1, "nV"}, {0, "uV"},    {1, "mV"}, {2, "V"},
                                                  {100, "%"}, {101, "bpm"}, {102, ""}};
  const auto found = units.find(code);
  return found == units.end() ? concat("unit ", code) : found->second;
}

// G2 is the amplifier's socket for the common reference, wherever that electrode lies.
bool isCommonSocket(const std::string& input) {
  const std::string name = lowerCase(input);
  return name.empty() || name == "g2" || name == "g1" || name == "ref";
}

class Reader {
 public:
  Reader(const Path& path, const Job& job)
      : file_(std::make_shared<const InputFile>(path)),
        job_(job),
        head_(file_->start(kZoneTable + kZoneCount * kZoneEntryBytes), std::endian::little) {}

  Stream read() {
    requireKnownLayout();
    recording_.continuous = true;
    readInputs();
    readRate();
    readChannels();
    readReferences();
    readPositions();
    const auto byte = [&](Index offset) { return static_cast<int>(head_.at<std::uint8_t>(offset)); };
    recording_.startClock = clockSeconds(
        {1900 + byte(130), byte(129), byte(128), byte(131), byte(132), static_cast<double>(byte(133))});
    recording_.patient.name = concat(head_.text(86, 20), " ", head_.text(64, 22));
    if (const auto birth = clockSeconds({1900 + byte(108), byte(106), byte(107)}))
      recording_.patient.birthDate = formatDateAndTime(*birth).substr(0, 10);
    const TimedStretches stretches = readSegments();
    stretches.markBreaks(recording_);
    readMarks(stretches);
    auto source = storedSamples(stretches.extents(), scale_, zero_);
    return {std::move(recording_), std::move(source)};
  }

 private:
  struct Zone {
    Index bytes = 0;
    Fields fields{"", std::endian::little};
  };

  [[nodiscard]] Zone zone(std::string_view name) const {
    for (Index i = 0; i < kZoneCount; ++i) {
      const Index entry = kZoneTable + i * kZoneEntryBytes;
      if (head_.text(entry, 8) != name) continue;
      const Index bytes = unsignedAt(head_, entry + 12);
      // No entry of a zone is shorter than a trigger's six bytes.
      limits::require(limits::kEvents, static_cast<double>(bytes) / 6);
      Fields fields = file_->fields(unsignedAt(head_, entry + 8), bytes, std::endian::little);
      return {bytes, std::move(fields)};
    }
    return {};
  }

  void requireKnownLayout() const {
    const bool titled = lowerCase(file_->start(32)).find("micromed") != std::string::npos;
    if (!titled && (file_->size() < kZoneTable + 8 || head_.text(kZoneTable, 8) != "ORDER"))
      throw InputError("This is not a Micromed recording. Other programs name their files .trc too.");
    if (const int type = head_.at<std::uint8_t>(175); type != 4) {
      throw InputError(
          concat("This Micromed file has header type ", type,
                 ", and only type 4 is read. Export it from SystemPlus or Brain Quick as EDF+."));
    }
    if (head_.int16(150) != 0)
      throw InputError("This Micromed file is compressed. Export it without compression, or as EDF+.");
  }

  // ORDER gives each stored channel's entry in LABCOD, the table of all the laboratory's inputs.
  void readInputs() {
    const Index count = head_.at<std::uint16_t>(142);
    if (count == 0) throwDamagedFile("it has no channels");
    limits::require(limits::kChannels, static_cast<double>(count));
    const Zone order = zone("ORDER");
    const Zone table = zone("LABCOD");
    inputs_.reserve(count);
    for (Index i = 0; i < count; ++i) {
      const Index entry = order.fields.at<std::uint16_t>(2 * i);
      inputs_.emplace_back(std::string(table.fields.slice(entry * kInputBytes, kInputBytes)),
                           std::endian::little);
    }
  }

  void readRate() {
    std::set<Index> multiples;
    for (const Fields& input : inputs_) multiples.insert(std::max<Index>(input.at<std::uint16_t>(44), 1));
    if (multiples.size() > 1)
      throw InputError("The channels of this Micromed file have different rates. Export it as EDF+.");
    recording_.samplingRate = static_cast<double>(*multiples.begin() * head_.at<std::uint16_t>(146));
    requireSamplingRate(recording_.samplingRate);
  }

  void readChannels() {
    constexpr int kMarkerOrOximeter = 2 | 4;
    std::vector<Channel>& channels = recording_.channels;
    for (const Fields& input : inputs_) channels.emplace_back().name = input.text(2, 6);
    inferTypes(channels);
    scale_.resize(std::ssize(inputs_));
    zero_.resize(std::ssize(inputs_));
    std::vector<Passband> bands;
    for (Index i = 0; i < std::ssize(inputs_); ++i) {
      const Fields& input = inputs_[i];
      Channel& channel = channels[i];
      // The marker channel carries a square wave for checking, and no codes. "+" names a pair of sockets.
      if ((input.at<std::uint8_t>(1) & kMarkerOrOximeter) != 0 || channel.type == ChannelType::Stim ||
          (channel.type == ChannelType::Eeg && channel.name.ends_with('+'))) {
        channel.type = ChannelType::Misc;
      }
      const Index steps = input.int32(18) - input.int32(14) + 1;
      const Index span = input.int32(30) - input.int32(26);
      const bool calibrated = steps > 1 && span != 0;
      const double factor = applyUnit(channel, calibrated ? unitOfCode(input.int16(34)) : "");
      scale_[i] = calibrated ? factor * static_cast<double>(span) / static_cast<double>(steps) : 1;
      zero_[i] = static_cast<double>(input.int32(22));
      bands.push_back({1e-3 * input.at<std::uint16_t>(36), input.at<std::uint16_t>(40)});
    }
    applyPassbands(recording_, bands);
  }

  void readReferences() {
    std::set<std::string> negatives;
    for (size_t i = 0; i < inputs_.size(); ++i) {
      if (recording_.channels[i].type == ChannelType::Eeg) negatives.insert(lowerCase(inputs_[i].text(8, 6)));
    }
    for (size_t i = 0; i < inputs_.size(); ++i) {
      Channel& channel = recording_.channels[i];
      const std::string negative = inputs_[i].text(8, 6);
      if (channel.type != ChannelType::Eeg || isCommonSocket(negative)) continue;
      channel.reference = {{negative}};
      if (negatives.size() > 1 || (inputs_[i].at<std::uint8_t>(1) & 1) != 0)
        channel.name = concat(channel.name, "-", negative);
    }
  }

  void readPositions() {
    Layout layout;
    std::vector<std::string> onlyAngles;
    for (size_t i = 0; i < inputs_.size(); ++i) {
      const Fields& input = inputs_[i];
      LayoutSensor& sensor = layout.sensors.emplace_back();
      sensor.name = input.text(2, 6);
      if (recording_.channels[i].type != ChannelType::Eeg) continue;
      const Point position(input.at<float>(90), input.at<float>(94), input.at<float>(98));
      if (position.allFinite() && position.norm() > 0) {
        sensor.position = position;
      } else if (input.at<float>(48) != 0 && !standardPosition(electrodeKey(sensor.name))) {
        onlyAngles.push_back(sensor.name);
      }
    }
    placeOwnElectrodes(recording_, layout);
    if (onlyAngles.empty()) return;
    recording_.warnings.push_back(
        concat("The latitudes and longitudes of ", listSome(onlyAngles),
               " are not used, since their convention is not known. Give a layout."));
  }

  [[nodiscard]] Encoding encoding() const {
    const Index bytes = head_.int16(148);
    if (bytes == 1) return {Number::Uint8};
    if (bytes == 2) return {Number::Uint16};
    if (bytes != 4) throwDamagedFile(concat("its samples have ", bytes, " bytes"));
    return {Number::Uint32};
  }

  // A file that was reduced to pieces lists where each began in the original, and where it begins here.
  TimedStretches readSegments() {
    const Encoding stored = encoding();
    const Index offset = unsignedAt(head_, 138);
    if (offset < kZoneTable + kZoneCount * kZoneEntryBytes) throwDamagedFile("its samples lie in its header");
    const Index frame = stored.width() * std::ssize(inputs_);
    const Index samples = soundSamples(file_->size() - offset, frame, std::nullopt, recording_.warnings);
    const double rate = recording_.samplingRate;
    const Zone table = zone("TRONCA");
    std::map<Index, Index> originals{{0, 0}};
    for (Index at = 0; at + 8 <= table.bytes; at += 8) {
      const Index original = unsignedAt(table.fields, at);
      const Index here = unsignedAt(table.fields, at + 4);
      if (at > 0 && original == 0 && here == 0) break;
      if (here < samples) originals[here] = original;
    }
    if (recording_.startClock) *recording_.startClock += static_cast<double>(originals[0]) / rate;
    TimedStretches stretches(rate);
    for (auto piece = originals.begin(); piece != originals.end(); ++piece) {
      job_.throwIfStopped();
      const Index end = std::next(piece) == originals.end() ? samples : std::next(piece)->first;
      stretches.add({file_, offset + piece->first * frame, stored, {0, end - piece->first}},
                    static_cast<double>(piece->second) / rate, 0.5 / rate);
    }
    return stretches;
  }

  void readMarks(const TimedStretches& stretches) {
    Index stray = 0;
    const auto add = [&](Index first, Index end, const std::string& label, std::optional<std::int64_t> code) {
      job_.throwIfStopped();
      if (first == kUnusedEntry) return;
      limits::require(limits::kEvents, static_cast<double>(recording_.events.size()));
      const double rate = recording_.samplingRate;
      const double length = end == kUnusedEntry ? 0 : static_cast<double>(std::max<Index>(end - first, 0));
      if (auto event = stretches.place({static_cast<double>(first) / rate, length / rate, label, code})) {
        recording_.events.push_back(std::move(*event));
      } else {
        ++stray;
      }
    };
    const Zone notes = zone("NOTE");
    for (Index at = 0; at + 44 <= notes.bytes; at += 44) {
      // Sample 0 frees an entry, whose text may remain.
      const std::string text = notes.fields.text(at + 4, 40);
      if (const Index sample = unsignedAt(notes.fields, at); sample > 0 && !text.empty())
        add(sample, 0, text, {});
    }
    const Zone triggers = zone("TRIGGER");
    for (Index at = 0; at + 6 <= triggers.bytes; at += 6) {
      const Index sample = unsignedAt(triggers.fields, at);
      const Index code = triggers.fields.at<std::uint16_t>(at + 4);
      if (sample > 0 || (at == 0 && code > 0)) add(sample, 0, concat("trigger/", code), code);
    }
    const auto addSpan = [&](const Zone& spans, Index at, const std::string& label,
                             std::optional<std::int64_t> code) {
      const Index first = unsignedAt(spans.fields, at);
      const Index end = unsignedAt(spans.fields, at + 4);
      if (first > 0 || end > 0) add(first, end, label, code);
    };
    const Zone flags = zone("FLAGS");
    for (Index at = 0; at + 8 <= flags.bytes; at += 8) addSpan(flags, at, "flag", {});
    for (const auto& [name, kind] : {std::pair{"EVENT A", "event A"}, {"EVENT B", "event B"}}) {
      // Two layouts are described: one name and a hundred spans, or a code before each span.
      constexpr Index kNameBytes = 64;
      const Zone spans = zone(name);
      if (spans.bytes == kNameBytes + 800) {
        const std::string title = spans.fields.text(0, kNameBytes);
        const std::string label = title.empty() ? kind : concat(kind, "/", title);
        for (Index at = kNameBytes; at < spans.bytes; at += 8) addSpan(spans, at, label, {});
        continue;
      }
      for (Index at = 0; at + 12 <= spans.bytes; at += 12) {
        const Index code = unsignedAt(spans.fields, at);
        addSpan(spans, at + 4, concat(kind, "/", code), code);
      }
    }
    warnOfStrayMarks(stray, recording_.warnings);
  }

  SharedFile file_;
  const Job& job_;
  Fields head_;
  std::vector<Fields> inputs_;
  Eigen::VectorXd scale_;
  Eigen::VectorXd zero_;
  Recording recording_;
};

}  // namespace
}  // namespace micromed

FileFormat micromedFormat() {
  return {.title = "Micromed",
          .extensions = {".trc"},
          .mimeTypes = {{.name = "application/x-micromed-trc",
                         .comment = "Micromed recording",
                         .commonExtensions = {".trc"},
                         .magic = "* MICROMED"}},
          .recognisesStart = [](std::string_view start) { return start.starts_with("* MICROM"); },
          .read = [](const Path& path, const Job& job) { return micromed::Reader(path, job).read(); }};
}

}  // namespace sourcescope::formats
