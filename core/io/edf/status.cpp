#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/edf/edf.h"

// The upper byte of BioSemi's Status tells the amplifier's state.
namespace sourcescope::formats::edf {
namespace {

constexpr unsigned kNewEpoch = 1U << 0U;
constexpr unsigned kCmsInRange = 1U << 4U;
constexpr unsigned kBatteryLow = 1U << 6U;
// No amplifier's state: another program stored a negative code.
constexpr unsigned kSignExtension = 0xFF;
constexpr Index kStatusWidth = 3;

class StatusReader {
 public:
  StatusReader(const Records& records, const Signal& status, Recording& recording)
      : records_(records), status_(status), recording_(recording) {}

  void read(const Job& job) {
    constexpr Index kBatch = 1024;
    constexpr Index kMostReadWhole = Index{1} << 25;
    const Index count = records_.runs.back().firstRecord + records_.runs.back().records;
    // A long file is probed at each record's start, and read only around a change.
    const bool whole = count * status_.samples * kStatusWidth <= kMostReadWhole;
    unsigned next = firstState(0);
    for (const Run& run : records_.runs) {
      for (Index record = run.firstRecord; record < run.firstRecord + run.records; ++record) {
        if (record % kBatch == 0) {
          job.report("Reading the status", static_cast<double>(record) / static_cast<double>(count));
          for (Index ahead = record; ahead < std::min(record + kBatch, count); ++ahead) {
            records_.file->prefetch(place(ahead), kStatusWidth * (whole ? status_.samples : 1));
          }
        }
        const unsigned first = next;
        if (!whole && record + 1 < count) next = firstState(record + 1);
        if (whole || first != state_ || next != state_) {
          scan(record, run.firstSample + (record - run.firstRecord) * records_.samples);
        }
      }
    }
    const Run& last = records_.runs.back();
    finish(static_cast<double>(last.firstSample + last.records * records_.samples) / recording_.samplingRate);
  }

 private:
  [[nodiscard]] Index place(Index record) const {
    return records_.offset + record * records_.bytes + status_.offset;
  }
  [[nodiscard]] unsigned firstState(Index record) const {
    return static_cast<unsigned char>(records_.file->read(place(record), kStatusWidth).back());
  }

  void scan(Index record, Index firstSample) {
    const std::string bytes = records_.file->read(place(record), status_.samples * kStatusWidth);
    for (Index i = 0; i < status_.samples; ++i) {
      const unsigned state = static_cast<unsigned char>(bytes[kStatusWidth * i + 2]);
      if (state == state_ || state == kSignExtension) continue;
      const Index sample = firstSample + i * records_.samples / status_.samples;
      change(state, static_cast<double>(sample) / recording_.samplingRate);
    }
  }

  void change(unsigned state, double time) {
    const unsigned risen = state & ~state_;
    if ((risen & kNewEpoch) != 0 && time > 0) {
      recording_.events.push_back({time, 0, std::string(kJoinLabel)});
      ++pauses_;
    }
    if ((risen & kCmsInRange) != 0) markOutOfRange(time);
    if ((state_ & ~state & kCmsInRange) != 0) outOfRangeSince_ = time;
    limits::require(limits::kEvents, static_cast<double>(recording_.events.size()));
    state_ = state;
    seen_ |= state;
  }

  void markOutOfRange(double until) {
    if (until <= outOfRangeSince_) return;
    recording_.events.push_back({outOfRangeSince_, until - outOfRangeSince_, "BAD_CMS_OUT_OF_RANGE"});
    outOfRange_ += until - outOfRangeSince_;
  }

  void finish(double end) {
    Warnings& warnings = recording_.warnings;
    if (pauses_ > 0) {
      warnings.push_back(concat("The recording has pauses of unknown length (", pauses_, "), marked \"",
                                kJoinLabel, "\". Clock times after the first are too early."));
    }
    // Other programs leave the bit at zero throughout.
    if ((seen_ & kCmsInRange) != 0) {
      if ((state_ & kCmsInRange) == 0) markOutOfRange(end);
    } else if ((seen_ & ~kNewEpoch) != 0) {
      warnings.emplace_back("Status never shows the CMS electrode in range, so the EEG may be invalid.");
    }
    if (outOfRange_ > 0) {
      warnings.push_back(
          concat("The CMS electrode was out of range for ", outOfRange_, " s, marked as bad."));
    }
    if ((seen_ & kBatteryLow) != 0) warnings.emplace_back("The amplifier's battery was low.");
  }

  const Records& records_;
  const Signal& status_;
  Recording& recording_;
  unsigned state_ = 0;
  unsigned seen_ = 0;
  Index pauses_ = 0;
  double outOfRangeSince_ = 0;
  double outOfRange_ = 0;
};

}  // namespace

void readAmplifierStatus(const Records& records, Recording& recording, const Job& job) {
  const auto status = std::ranges::find_if(records.signals, &Signal::lowBitsOnly);
  if (status != records.signals.end()) StatusReader(records, *status, recording).read(job);
}

}  // namespace sourcescope::formats::edf
