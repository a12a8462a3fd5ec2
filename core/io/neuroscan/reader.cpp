#include <cmath>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/io/common/channels.h"
#include "core/io/common/header_values.h"
#include "core/io/common/passband.h"
#include "core/io/common/stored_samples.h"
#include "core/io/format.h"

namespace sourcescope::formats {
namespace neuroscan {
namespace {

constexpr Index kSetupBytes = 900;
constexpr Index kElectrodeBytes = 75;
constexpr Index kTableHeader = 9;
constexpr Index kWrap = Index{1} << 32;

// What the upper half of an event's flags says.
constexpr int kDcCorrection = 0xB;
constexpr int kReject = 0xC;
constexpr int kAccept = 0xD;
constexpr int kPause = 0xE;

struct TableEntry {
  Index samplesBefore = 0;  // An event points just past its sample.
  int stimulus = 0;
  int key = 0;
  int pad = 0;
  int mark = 0;
};

class Reader {
 public:
  explicit Reader(const Path& path) : file_(std::make_shared<InputFile>(path)), setup_(readSetup(*file_)) {}

  Stream read(const Job& job) {
    channels_ = setup_.at<std::uint16_t>(370);
    if (channels_ == 0) throwDamagedFile("it has no channels");
    recording_.samplingRate = setup_.at<std::uint16_t>(376);
    requireSamplingRate(recording_.samplingRate);
    recording_.continuous = true;
    readStart();
    readElectrodes();
    readFilters();
    dataAt_ = kSetupBytes + kElectrodeBytes * channels_;
    // The offset has 32 bits, and wraps in longer files.
    Index tableAt = setup_.at<std::uint32_t>(886);
    while (tableAt + kWrap < file_->size()) tableAt += kWrap;
    const bool hasTable = tableAt > dataAt_ && tableAt + kTableHeader <= file_->size();
    if (!hasTable) recording_.warnings.emplace_back("The file is cut short: its events are missing.");
    const Index bytes = (tableAt > dataAt_ ? std::min(tableAt, file_->size()) : file_->size()) - dataAt_;
    width_ = sampleWidth(bytes);
    Extent extent{file_, dataAt_, {width_ == 2 ? Number::Int16 : Number::Int32}};
    extent.run = std::max<Index>(1, setup_.int32(894) / width_);
    // SynAmps writes blocks; others leave the size of one sample in this field.
    Warnings cut;
    const Index present = extent.run * soundSamples(bytes, channels_ * width_ * extent.run, {}, cut);
    extent.range.count = present;
    const std::vector<TableEntry> entries = hasTable ? readTable(tableAt, job) : std::vector<TableEntry>();
    extent.range.count = trueSamples(extent, entries);
    // An uneven end matters only where the samples reach it.
    if (extent.range.count == present) std::ranges::copy(cut, std::back_inserter(recording_.warnings));
    addEvents(entries, extent.range.count, job);
    return {std::move(recording_), storedSamples({extent}, scale_, zero_)};
  }

 private:
  static Fields readSetup(const InputFile& file) {
    const std::string start = file.start(7);
    if (start.starts_with("RIFF") || start.starts_with("RF64")) {
      throw InputError("This .cnt file is ANT Neuro's, not Neuroscan's. Export it as BrainVision or EDF.");
    }
    if (lowerCase(start) != "version")
      throw InputError("This is not a Neuroscan .cnt file. Export it again.");
    return file.fields(0, kSetupBytes, std::endian::little);
  }

  // The order of day and month follows the recording computer's settings, so only a clear date is kept.
  void readStart() {
    std::vector<int> date = digitGroups(setup_.text(225, 10), 3);
    const std::vector<int> time = digitGroups(setup_.text(235, 12), 3);
    if (date[0] > 12) std::swap(date[0], date[1]);
    if (date[1] <= 12 && date[0] != date[1]) return;
    const int year = date[2] >= 100 ? date[2] : date[2] + (date[2] >= 80 ? 1900 : 2000);
    recording_.startClock =
        clockSeconds({year, date[0], date[1], time[0], time[1], static_cast<double>(time[2])});
  }

  void readElectrodes() {
    const Fields table = file_->fields(kSetupBytes, kElectrodeBytes * channels_, std::endian::little);
    scale_.resize(channels_);
    zero_.resize(channels_);
    for (Index i = 0; i < channels_; ++i) {
      const Index at = i * kElectrodeBytes;
      recording_.channels.push_back({.name = table.text(at, 10), .bad = table.at<char>(at + 14) != 0});
      zero_[i] = table.at<std::int16_t>(at + 47);
      constexpr double kVoltsPerStep = 1e-6 / 204.8;
      scale_[i] = kVoltsPerStep * table.at<float>(at + 59) * table.at<float>(at + 71);
    }
    inferTypes(recording_.channels);
    std::vector<std::string> uncalibrated;
    for (Index i = 0; i < channels_; ++i) {
      if (std::isfinite(scale_[i]) && scale_[i] != 0) continue;
      uncalibrated.push_back(recording_.channels[i].name);
      scale_[i] = applyUnit(recording_.channels[i], "");
    }
    if (!uncalibrated.empty()) {
      recording_.warnings.push_back(
          concat("The header has no calibration for ", listSome(uncalibrated), "."));
    }
  }

  // Each cutoff counts only if its switch is on.
  void readFilters() {
    const auto cutoff = [&](Index switchAt, Index at) {
      const double hertz = setup_.at<float>(at);
      return setup_.at<char>(switchAt) != 0 && hertz > 0 && hertz < 1e6 ? std::optional(hertz) : std::nullopt;
    };
    applyPassbands(recording_, std::vector(channels_, Passband{cutoff(439, 869), cutoff(438, 875)}));
  }

  [[nodiscard]] Index statedSamples() const { return std::max<Index>(0, setup_.int32(864)); }

  // Editing a file can leave an older table of events right after the samples.
  [[nodiscard]] bool tableFollowsStatedSamples(Index width) const {
    const Index at = dataAt_ + statedSamples() * channels_ * width;
    if (statedSamples() == 0 || at + kTableHeader > file_->size()) return false;
    const Fields head = file_->fields(at, kTableHeader, std::endian::little);
    const int kind = head.at<std::uint8_t>(0);
    const Index bytes = head.int32(1);
    return kind >= 1 && kind <= 3 && bytes > 0 && bytes % (kind == 1 ? 8 : 19) == 0 && head.int32(5) == 0 &&
           at + kTableHeader + bytes <= file_->size();
  }

  // Other things than samples may lie before the table, so the header's number holds unless events show that
  // the recording went on.
  Index trueSamples(const Extent& extent, const std::vector<TableEntry>& entries) {
    const Index present = extent.range.count;
    const Index stated = statedSamples();
    if (stated > present) {
      recording_.warnings.push_back(
          concat("The header counts ", stated, " samples, but the file holds ", present, "."));
    }
    if (stated == 0 || stated >= present) return present;
    if (present - stated < extent.run) return stated;
    const bool wentOn =
        !tableFollowsStatedSamples(width_) && std::ranges::any_of(entries, [&](const TableEntry& entry) {
          return entry.mark == 0 && entry.samplesBefore > stated && entry.samplesBefore <= present;
        });
    recording_.warnings.push_back(
        wentOn ? concat("The header counts ", stated, " samples, but events go on after them, so all ",
                        present, " are read.")
               : concat("The ", (present - stated) * channels_ * width_, " bytes between the header's ",
                        stated, " samples and the table of events are not read."));
    return wentOn ? present : stated;
  }

  // No field gives it. Where the number of samples does not either, 32-bit data betray themselves by upper
  // halves that are far smaller than the lower ones.
  Index sampleWidth(Index bytes) {
    const Index values = statedSamples() * channels_;
    if (values > 0 && (bytes == 2 * values || bytes == 4 * values)) return bytes / values;
    for (const Index width : {4, 2}) {
      if (tableFollowsStatedSamples(width)) return width;
    }
    // Only so many bytes are surely samples.
    if (values > 0) bytes = std::min(bytes, 2 * values);
    const Index length = std::min<Index>(bytes, 1 << 18) / 4 * 4;
    const Fields middle = file_->fields(dataAt_ + (bytes - length) / 8 * 4, length, std::endian::little);
    Index lower = 0;
    Index upper = 0;
    for (Index at = 0; at < length; at += 4) {
      lower += std::abs(middle.int16(at));
      upper += std::abs(middle.int16(at + 2));
    }
    const Index width = lower > 16 * upper ? 4 : 2;
    recording_.warnings.push_back(
        concat("The header does not tell the samples' size. From their values it is ", 8 * width, " bits."));
    return width;
  }

  std::vector<TableEntry> readTable(Index tableAt, const Job& job) {
    const Fields head = file_->fields(tableAt, kTableHeader, std::endian::little);
    const int kind = head.at<std::uint8_t>(0);
    const Index bytes = std::clamp<Index>(head.int32(1), 0, file_->size() - tableAt - kTableHeader);
    const bool known = kind >= 1 && kind <= 3;
    if (!known || bytes != head.int32(1)) recording_.warnings.emplace_back("The table of events is damaged.");
    std::vector<TableEntry> entries;
    if (!known) return entries;
    const Index size = kind == 1 ? 8 : 19;
    const Index count = bytes / size;
    limits::require(limits::kEvents, static_cast<double>(count));
    const Fields table = file_->fields(tableAt + kTableHeader, bytes, std::endian::little);
    Index previous = 0;
    for (Index at = 0; at + size <= bytes; at += size) {
      job.throwIfStopped();
      // It counts samples in the third kind of table, and otherwise bytes, which wrap as the table's offset
      // does.
      Index pointer = table.at<std::uint32_t>(at + 4);
      while (kind != 3 && pointer + kWrap / 2 < previous && pointer + kWrap <= tableAt) pointer += kWrap;
      previous = pointer;
      const int flags = table.at<std::uint8_t>(at + 3);
      entries.push_back({std::max<Index>(0, kind == 3 ? pointer : (pointer - dataAt_) / (channels_ * width_)),
                         table.at<std::uint16_t>(at), table.at<std::uint8_t>(at + 2), flags % 16,
                         flags / 16});
    }
    return entries;
  }

  [[nodiscard]] double seconds(Index samples) const {
    return static_cast<double>(std::max<Index>(0, samples)) / recording_.samplingRate;
  }

  // One entry may hold a stimulus and responses at once.
  void addStimulusAndResponses(const TableEntry& entry) {
    std::vector<Event>& events = recording_.events;
    const double onset = seconds(entry.samplesBefore - 1);
    if (entry.stimulus != 0 || entry.key + entry.pad + entry.mark == 0) {
      events.push_back({onset, 0, concat(entry.stimulus), entry.stimulus});
    }
    if (entry.key != 0) events.push_back({onset, 0, concat("Keyboard Response ", entry.key)});
    if (entry.pad != 0) events.push_back({onset, 0, concat("KeyPad Response ", entry.pad)});
  }

  void addEvents(const std::vector<TableEntry>& entries, Index samples, const Job& job) {
    std::vector<Event>& events = recording_.events;
    std::optional<size_t> rejection;
    const auto endRejection = [&](Index end) {
      if (rejection) events[*rejection].duration = std::max(0.0, seconds(end) - events[*rejection].onset);
      rejection.reset();
    };
    Index late = 0;
    Index unknown = 0;
    for (const TableEntry& entry : entries) {
      job.throwIfStopped();
      if (entry.mark == kAccept) endRejection(std::min(entry.samplesBefore - 1, samples));
      if (entry.samplesBefore > samples) {
        if (entry.mark == 0) ++late;
        continue;
      }
      addStimulusAndResponses(entry);
      if (entry.mark == kReject && !rejection) {
        rejection = events.size();
        events.push_back({seconds(entry.samplesBefore - 1), 0, concat("BAD_", entry.stimulus)});
      } else if (entry.mark == kPause || entry.mark == kDcCorrection) {
        events.push_back({seconds(entry.samplesBefore), 0, std::string(kJoinLabel)});
      } else if (entry.mark != 0 && entry.mark != kReject && entry.mark != kAccept) {
        ++unknown;
      }
    }
    Warnings& warnings = recording_.warnings;
    if (rejection) warnings.emplace_back("A rejected block has no end, so it lasts until the recording's.");
    endRejection(samples);
    if (late > 0) warnings.push_back(concat("Events after the last sample (", late, ") are left out."));
    if (unknown > 0) warnings.push_back(concat("Some events (", unknown, ") have flags of unknown meaning."));
  }

  SharedFile file_;
  Fields setup_;
  Recording recording_;
  Index channels_ = 0;
  Index dataAt_ = 0;
  Index width_ = 2;
  Eigen::VectorXd scale_;
  Eigen::VectorXd zero_;
};

}  // namespace
}  // namespace neuroscan

FileFormat neuroscanFormat() {
  return {.title = "Neuroscan",
          .extensions = {".cnt"},
          .mimeTypes = {{.name = "application/x-neuroscan-cnt",
                         .comment = "Neuroscan recording",
                         .commonExtensions = {".cnt"}}},
          .read = [](const Path& path, const Job& job) { return neuroscan::Reader(path).read(job); }};
}

}  // namespace sourcescope::formats
