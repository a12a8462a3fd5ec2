#include <algorithm>
#include <map>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/common/timed_stretches.h"
#include "core/io/gdf/gdf.h"

namespace sourcescope::formats::gdf {
namespace {

constexpr Index kTrialStart = 0x300;
constexpr Index kRejectedTrial = 0x3FF;
constexpr Index kNewSegment = 0x7FFE;
constexpr Index kSparseValue = 0x7FFF;
constexpr Index kEndBit = 0x8000;

std::string labelOfCode(Index code, const std::vector<std::string>& names) {
  static const std::map<Index, std::string_view> standard{{0x111, "spindle"},
                                                          {0x112, "K-complex"},
                                                          {0x114, "eyes open"},
                                                          {0x115, "eyes closed"},
                                                          {0x116, "spike"},
                                                          {0x117, "seizure"},
                                                          {kTrialStart, "trial"},
                                                          {0x30D, "feedback/continuous"},
                                                          {0x30E, "feedback/discrete"},
                                                          {0x30F, "cue/unknown"},
                                                          {0x311, "beep"},
                                                          {0x312, "cross"},
                                                          {0x410, "sleep/wake"},
                                                          {0x411, "sleep/1"},
                                                          {0x412, "sleep/2"},
                                                          {0x413, "sleep/3"},
                                                          {0x414, "sleep/4"},
                                                          {0x415, "sleep/REM"},
                                                          {0x439, "blink"},
                                                          {0x501, "QRS"},
                                                          {kRejectedTrial, "BAD_trial"},
                                                          {kNewSegment, kJoinLabel}};
  if (code >= 1 && code <= std::ssize(names)) return names[code - 1];
  if (const auto found = standard.find(code); found != standard.end()) return std::string(found->second);
  if (code >= 0x101 && code <= 0x10A) return concat("BAD_artifact/", code);
  // What a class stands for differs between experiments, so the cues keep their codes.
  if (code >= 0x301 && code <= 0x30C) return concat("cue/", code);
  return concat(code);
}

// Without durations, the same code with its top bit set ends an event.
void pairEnds(std::vector<Event>& events) {
  std::map<Index, size_t> open;
  std::vector<Event> paired;
  for (Event& event : events) {
    const Index code = event.code.value_or(0);
    const auto start = code >= kEndBit ? open.find(code - kEndBit) : open.end();
    if (start == open.end()) {
      open[code] = paired.size();
      paired.push_back(std::move(event));
    } else {
      paired[start->second].duration = event.onset - paired[start->second].onset;
      open.erase(start);
    }
  }
  events = std::move(paired);
}

// A rejection without a length applies to the whole trial in which it lies.
void spreadRejections(std::vector<Event>& events, double rate, double end) {
  std::map<double, double> trials;
  for (const Event& event : events) {
    if (event.code == kTrialStart) trials[event.onset] = event.duration;
  }
  const double oneSample = 1.5 / rate;
  for (Event& event : events) {
    if (event.code != kRejectedTrial || event.duration > oneSample) continue;
    const auto next = trials.upper_bound(event.onset);
    if (next == trials.begin()) continue;
    const auto [onset, duration] = *std::prev(next);
    const double untilNext = (next == trials.end() ? end : next->first) - onset;
    event.onset = onset;
    event.duration = duration > oneSample ? duration : untilNext;
  }
}

}  // namespace

void readEventTable(const Records& records, double version, const std::vector<std::string>& names,
                    Recording& recording, const Job& job) {
  constexpr Index kHeadBytes = 8;
  const InputFile& file = *records.file;
  const Index start = records.offset + records.count * records.bytes;
  const Index bytes = file.size() - start;
  if (bytes == 0) return;
  const auto giveUp = [&] {
    recording.warnings.push_back(
        concat("The ", bytes,
               " bytes after the samples are no whole table of events, "
               "and are not read. The file is cut short, or miscounts its records."));
  };
  if (bytes < kHeadBytes) return giveUp();
  const Fields head = file.fields(start, kHeadBytes, std::endian::little);
  const Index mode = head.at<std::uint8_t>(0);
  const Index threeBytes = head.at<std::uint32_t>(0) >> 8;
  const Index count = version < 1.94 ? head.at<std::uint32_t>(4) : threeBytes;
  if (count == 0 && bytes == kHeadBytes) return;
  // Bit 1 of the mode adds channels and durations. Bit 2 adds clock times, which follow all else.
  const bool hasDurations = (mode & 2) != 0;
  const Index needed = count * (hasDurations ? 12 : 6);
  if (mode > 7 || mode % 2 == 0 || needed > bytes - kHeadBytes) return giveUp();
  limits::require(limits::kEvents, static_cast<double>(count));
  double rate = version < 1.94 ? static_cast<double>(threeBytes) : head.at<float>(4);
  // The table's field is too coarse for a rate such as 1000/3 Hz.
  if (!(rate > 0 && rate < 1e9) || std::abs(rate - recording.samplingRate) < (version < 1.94 ? 1 : 1e-3))
    rate = recording.samplingRate;

  const Fields table = file.fields(start + kHeadBytes, needed, std::endian::little);
  const double end = static_cast<double>(records.count * records.samples) / recording.samplingRate;
  std::vector<Event> events;
  Index stray = 0;
  for (Index i = 0; i < count; ++i) {
    if (i % 4096 == 0) job.report("Reading", static_cast<double>(i) / static_cast<double>(count));
    // Positions count from 1, but some writers put their first mark at 0.
    const double onset = std::max(table.at<std::uint32_t>(4 * i) - 1.0, 0.0) / rate;
    const Index code = table.at<std::uint16_t>(4 * count + 2 * i);
    if (code == 0 || code == kSparseValue || (code == kNewSegment && onset == 0)) continue;
    if (onset > end) {
      ++stray;
      continue;
    }
    const double duration =
        hasDurations && code != kNewSegment ? table.at<std::uint32_t>(8 * count + 4 * i) / rate : 0;
    std::string label = labelOfCode(code, names);
    events.push_back({onset, duration, std::move(label), code});
  }
  std::ranges::stable_sort(events, {}, &Event::onset);
  if (!hasDurations) pairEnds(events);
  spreadRejections(events, rate, end);
  recording.events = std::move(events);
  warnOfStrayMarks(stray, recording.warnings);
}

}  // namespace sourcescope::formats::gdf
