#include <cmath>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/io/common/channels.h"
#include "core/io/common/header_values.h"
#include "core/io/common/marker_events.h"
#include "core/io/common/patient_field.h"
#include "core/io/common/stated_references.h"
#include "core/io/edf/edf.h"
#include "core/io/table.h"

namespace sourcescope::formats::edf {
namespace {

// About thirty years, in seconds.
constexpr double kLatestOnset = 1e9;

// The signals' header has one column after another, each with a cell for every signal.
class SignalTable {
 public:
  SignalTable(const InputFile& file, Index signals)
      : fields_(file.fields(kHeaderBlock, signals * kHeaderBlock, std::endian::little)), signals_(signals) {}

  [[nodiscard]] std::string label(Index signal) const { return cell(signal, 0, 16); }
  [[nodiscard]] std::string unit(Index signal) const { return cell(signal, 96, 8); }
  [[nodiscard]] std::string transducer(Index signal) const { return cell(signal, 16, 80); }
  [[nodiscard]] std::string prefiltering(Index signal) const { return cell(signal, 136, 80); }
  /// Physical minimum and maximum, then digital minimum and maximum.
  [[nodiscard]] double limit(Index signal, Index which) const {
    return parseCellNumber(cell(signal, 104 + 8 * which, 8)).value_or(NAN);
  }
  [[nodiscard]] Index samples(Index signal) const {
    const auto count = parseCount(cell(signal, 216, 8));
    if (!count || *count > 99'999'999)
      throwDamagedFile(concat("signal ", signal + 1, " has no sample count"));
    return *count;
  }

 private:
  [[nodiscard]] std::string cell(Index signal, Index column, Index width) const {
    return fields_.text(column * signals_ + signal * width, width);
  }

  Fields fields_;
  Index signals_;
};

std::optional<double> startOf(const Fields& header) {
  const std::vector<int> date = digitGroups(header.text(168, 8), 3);
  const std::vector<int> time = digitGroups(header.text(176, 8), 3);
  int year = date[2] + (date[2] >= 85 ? 1900 : 2000);
  const std::vector<std::string> words = splitOnSpace(header.text(88, 80));
  if (words.size() > 1 && words[0] == "Startdate") {
    if (words[1] == "X" && time == std::vector{0, 0, 0}) return std::nullopt;
    if (const int full = digitGroups(words[1], 2)[1]; full > 1000) year = full;
  }
  return clockSeconds({year, date[1], date[0], time[0], time[1], static_cast<double>(time[2])});
}

// One time-stamped list of annotations.
struct Stamp {
  double onset = 0;
  double duration = 0;
};

std::optional<Stamp> parseStamp(std::string_view text) {
  if (!text.starts_with('+') && !text.starts_with('-')) return std::nullopt;
  const size_t mark = std::min(text.find(kDurationMark), text.size());
  const auto onset = parseCellNumber(text.substr(0, mark));
  const auto duration = mark + 1 < text.size() ? parseCellNumber(text.substr(mark + 1)) : 0.0;
  if (!onset || !duration || std::abs(*onset) > kLatestOnset) return std::nullopt;
  return Stamp{*onset, std::clamp(*duration, 0.0, kLatestOnset)};
}

class Reader {
 public:
  explicit Reader(const Path& path)
      : records_{.file = std::make_shared<InputFile>(path)}, header_(readHeader(*records_.file)) {}

  Stream read(const Job& job) {
    const bool bdf = header_.slice(0, 1) == "\xFF";
    records_.encoding.number = bdf ? Number::Int24 : Number::Int16;
    duration_ = parseCellNumber(header_.text(244, 8)).value_or(-1);
    if (duration_ < 0) throwDamagedFile("its records have no duration");
    recording_.continuous = true;
    recording_.startClock = startOf(header_);
    recording_.patient = patientInField(header_.text(8, 80));
    readSignals();
    if (!records_.signals.empty()) {
      recording_.samplingRate = static_cast<double>(records_.samples) / duration_;
      requireSamplingRate(recording_.samplingRate);
      warnOfMixedRates();
      applyPassbands(recording_, bands_);
    }
    records_.runs.push_back({.records = countRecords()});
    if (!annotations_.empty()) readAnnotations(job);
    if (records_.signals.empty()) {
      recording_.warnings.emplace_back("The file holds only annotations, and no samples.");
      return {std::move(recording_), samplesInMemory({})};
    }
    readAmplifierStatus(records_, recording_, job);
    return {std::move(recording_), recordSamples(std::move(records_))};
  }

 private:
  static Fields readHeader(const InputFile& file) {
    const std::string version = file.start(8);
    if (trimmed(version) != "0" && version !=
                                       "\xFF"
                                       "BIOSEMI") {
      throw InputError("This is not an EDF or BDF file: it does not begin as they do. Export it again.");
    }
    return file.fields(0, kHeaderBlock, std::endian::little);
  }

  void readSignals() {
    const Index count = parseCount(header_.text(252, 4)).value_or(0);
    if (count < 1 || count > 9999) throwDamagedFile("its header has no number of signals");
    records_.offset = (count + 1) * kHeaderBlock;
    if (parseCount(header_.text(184, 8)) != records_.offset) {
      throwDamagedFile(concat("its header's size does not match its ", count, " signals"));
    }
    const SignalTable table(*records_.file, count);
    std::vector<Index> ordinary;
    for (Index i = 0; i < count; ++i) {
      const Signal signal{.offset = records_.bytes, .samples = table.samples(i)};
      records_.bytes += signal.samples * records_.encoding.width();
      const std::string key = columnKey(table.label(i));
      if (key == "edfannotations" || key == "bdfannotations") {
        annotations_.push_back(signal);
      } else if (signal.samples == 0) {
        recording_.warnings.push_back(concat(table.label(i), " has no samples and is left out."));
      } else {
        ordinary.push_back(i);
        records_.signals.push_back(signal);
        records_.samples = std::max(records_.samples, signal.samples);
        recording_.channels.push_back({.name = table.label(i)});
      }
    }
    if (records_.bytes == 0) throwDamagedFile("its records are empty");
    inferTypes(recording_.channels);
    std::vector<std::string> references(ordinary.size());
    for (size_t i = 0; i < ordinary.size(); ++i) {
      Channel& channel = recording_.channels[i];
      const std::string transducer = table.transducer(ordinary[i]);
      if (transducer.starts_with(kReferenceField)) {
        references[i] = transducer.substr(kReferenceField.size());
        // A shortened label may no longer show that it is an electrode's.
        if (channel.type == ChannelType::Misc) channel.type = ChannelType::Eeg;
      }
      calibrate(table, ordinary[i], channel, records_.signals[i]);
      bands_.push_back(parsePrefiltering(table.prefiltering(ordinary[i])));
    }
    applyStatedReferences(recording_, references);
  }

  // Programs that write BDF+ may scale a channel called Status like any other.
  [[nodiscard]] bool isAmplifierStatus(const SignalTable& table, Index index) const {
    if (records_.encoding.number != Number::Int24 || lowerCase(table.label(index)) != "status") return false;
    if (header_.text(88, 80).ends_with(kOwnEquipment)) return false;
    return !header_.text(192, 44).starts_with("BDF+") || table.unit(index) == "Boolean" ||
           (table.limit(index, 0) == table.limit(index, 2) && table.limit(index, 1) == table.limit(index, 3));
  }

  void calibrate(const SignalTable& table, Index index, Channel& channel, Signal& signal) {
    signal.holdsCodes = channel.type == ChannelType::Stim;
    signal.lowBitsOnly = isAmplifierStatus(table, index);
    if (signal.lowBitsOnly) return;
    // A physical maximum below the minimum is how the format says that the amplifier inverts.
    const double gain =
        (table.limit(index, 1) - table.limit(index, 0)) / (table.limit(index, 3) - table.limit(index, 2));
    if (!std::isfinite(gain) || gain == 0) {
      recording_.warnings.push_back(concat(channel.name, " has no valid range, so it is not calibrated."));
      applyUnit(channel, "");
      return;
    }
    const double factor = applyUnit(channel, table.unit(index));
    signal.scale = factor * gain;
    signal.shift = factor * (table.limit(index, 0) - gain * table.limit(index, 2));
  }

  void warnOfMixedRates() {
    std::vector<std::string> slow;
    for (size_t i = 0; i < records_.signals.size(); ++i) {
      const Index samples = records_.signals[i].samples;
      if (samples == records_.samples) continue;
      slow.push_back(
          concat(recording_.channels[i].name, " (", static_cast<double>(samples) / duration_, " Hz)"));
    }
    if (slow.empty()) return;
    recording_.warnings.push_back(concat("The channels have different sampling rates. Interpolated to ",
                                         recording_.samplingRate, " Hz: ", listSome(slow), "."));
  }

  Index countRecords() {
    const Index bytes = records_.file->size() - records_.offset;
    const Index present = bytes / records_.bytes;
    if (present == 0) throw InputError("The file is truncated: it holds no whole record. Copy it again.");
    const Index stated = parseCount(header_.text(236, 8)).value_or(0);
    Warnings& warnings = recording_.warnings;
    if (stated == 0) {
      warnings.push_back(concat("The header does not give the number of records, as when a recording is ",
                                "interrupted. The ", present, " whole ones in the file are read."));
    } else if (stated > present) {
      warnings.push_back(
          concat("The file is cut short: ", present, " of its ", stated, " records are whole."));
    } else if (stated < present && startsAsRecord(stated)) {
      warnings.push_back(concat("The header counts ", stated, " records, but the file holds ", present,
                                ". All of them are read; check the end of the recording."));
    } else if (bytes > stated * records_.bytes) {
      warnings.push_back(concat("The ", bytes - stated * records_.bytes, " bytes after the last of the ",
                                stated, " records are no whole record, and are not read."));
      return stated;
    }
    return present;
  }

  // Only with annotations can a record be told from other bytes: it must give its time.
  [[nodiscard]] bool startsAsRecord(Index record) const {
    if (annotations_.empty() || annotations_[0].samples == 0) return true;
    return records_.file->read(records_.offset + record * records_.bytes + annotations_[0].offset, 1) == "+";
  }

  void addAnnotation(const Stamp& stamp, const std::string& label) {
    const auto code = stimulusCode(label);
    recording_.events.push_back({stamp.onset, stamp.duration, label, code});
    limits::require(limits::kEvents, static_cast<double>(recording_.events.size()));
  }

  // Returns the record's start, which is the onset of a first list whose first text is empty.
  std::optional<double> parseLists(std::string_view bytes) {
    std::optional<double> start;
    for (bool first = true; !bytes.empty(); first = false) {
      const std::vector<std::string> parts = split(bytes.substr(0, bytes.find('\0')), kTextEnd);
      bytes.remove_prefix(std::min(bytes.find_first_not_of('\0', bytes.find('\0')), bytes.size()));
      if (parts.empty()) continue;
      auto stamp = parseStamp(parts.front());
      if (!stamp) {
        ++unreadable_;
        continue;
      }
      if (first && parts.size() > 1 && parts[1].empty()) start = stamp->onset;
      for (size_t i = 1; i < parts.size(); ++i) {
        if (!parts[i].empty()) addAnnotation(*stamp, toUtf8(parts[i]));
        // Nihon Kohden leaves out the zero after the record's start, so that the next onset looks like a
        // text.
        if (first && start && i + 2 < parts.size()) stamp = parseStamp(parts[i]).value_or(*stamp);
      }
    }
    return start;
  }

  // Only the annotations' own bytes are fetched, a batch ahead, so that a long file opens at once.
  void readAnnotations(const Job& job) {
    constexpr Index kBatch = 1024;
    const Index count = records_.runs.front().records;
    const Index width = records_.encoding.width();
    const bool mayPause = header_.text(192, 44).find("+D") == 3;
    const auto place = [&](Index record, const Signal& signal) {
      return records_.offset + record * records_.bytes + signal.offset;
    };
    double origin = 0;
    double expected = 0;
    for (Index record = 0; record < count; ++record) {
      if (record % kBatch == 0) {
        job.report("Reading annotations", static_cast<double>(record) / static_cast<double>(count));
        for (Index ahead = record; ahead < std::min(record + kBatch, count); ++ahead) {
          records_.file->prefetch(place(ahead, annotations_[0]), annotations_[0].samples * width);
        }
      }
      for (const Signal& signal : annotations_) {
        const auto start = parseLists(records_.file->read(place(record, signal), signal.samples * width));
        if (!start || &signal != annotations_.data()) continue;
        // The onsets in a file without samples refer to another file's start.
        if (records_.signals.empty()) continue;
        if (record == 0) origin = expected = *start;
        // A file that is called continuous may round its times, but a whole jump is a pause all the same.
        const double jump = *start - std::exchange(expected, *start);
        if (mayPause && jump < -1.5 / recording_.samplingRate) overlaps_.push_back(record);
        if (record > 0 && (mayPause || jump > std::max(duration_ / 2, 1.0) - 1e-6))
          placeRecord(record, *start - origin);
      }
      expected += duration_;
    }
    for (Event& event : recording_.events) event.onset -= origin;
    if (recording_.startClock) *recording_.startClock += origin;
    noteGaps();
  }

  void placeRecord(Index record, double start) {
    Run& last = records_.runs.back();
    const Index before = record - last.firstRecord;
    const Index expected = last.firstSample + before * records_.samples;
    const Index sample = std::llround(start * recording_.samplingRate);
    if (sample < expected - 1) ++overlapping_;
    if (sample <= expected) return;
    const Index rest = std::exchange(last.records, before) - before;
    records_.runs.push_back({record, rest, sample});
  }

  void noteGaps() {
    double total = 0;
    for (size_t i = 1; i < records_.runs.size(); ++i) {
      const Run& before = records_.runs[i - 1];
      const Index end = before.firstSample + before.records * records_.samples;
      const double length = static_cast<double>(records_.runs[i].firstSample - end) / recording_.samplingRate;
      recording_.events.push_back(
          {static_cast<double>(end) / recording_.samplingRate, length, std::string(kGapLabel)});
      total += length;
    }
    for (const Index record : overlaps_) {
      const Run& run = *std::prev(std::ranges::upper_bound(records_.runs, record, {}, &Run::firstRecord));
      const Index sample = run.firstSample + (record - run.firstRecord) * records_.samples;
      recording_.events.push_back(
          {static_cast<double>(sample) / recording_.samplingRate, 0, std::string(kJoinLabel)});
    }
    Warnings& warnings = recording_.warnings;
    if (total > 0) {
      warnings.push_back(concat("The recording is discontinuous. Its gaps (", records_.runs.size() - 1, ", ",
                                total, " s in all) are filled with zeros and marked ", kGapLabel, "."));
    }
    if (overlapping_ > 0) {
      warnings.push_back(concat(overlapping_, " records start before the previous one ends. They are put ",
                                "after it, so events there come too early."));
    }
    if (unreadable_ > 0) warnings.push_back(concat(unreadable_, " annotations are damaged and left out."));
  }

  Records records_;
  Fields header_;
  Recording recording_;
  std::vector<Signal> annotations_;
  std::vector<Passband> bands_;
  std::vector<Index> overlaps_;  // The records at which time steps back.
  double duration_ = 0;
  Index unreadable_ = 0;
  Index overlapping_ = 0;
};

}  // namespace

Stream readStream(const Path& path, const Job& job) {
  return Reader(path).read(job);
}

}  // namespace sourcescope::formats::edf
