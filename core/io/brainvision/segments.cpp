#include <cmath>
#include <set>

#include "core/base/text.h"
#include "core/io/brainvision/brainvision.h"
#include "core/io/common/marker_events.h"
#include "core/io/common/stored_samples.h"
#include "core/platform/memory.h"

namespace sourcescope::formats::brainvision {
namespace {

Index markerSample(double seconds, const Recording& recording) {
  return std::llround(seconds * recording.samplingRate);
}

bool marksTimeZero(const Event& event) {
  return event.label.starts_with(kTimeZeroLabel);
}

// The distance between the segments' markers, if it is even; else 0.
Index lengthFromMarkers(const Recording& recording, Index total) {
  std::set<Index> starts{total};
  for (const Event& event : recording.events) {
    if (marksBreak(event)) starts.insert(markerSample(event.onset, recording));
  }
  const Index length = *starts.begin();
  Index previous = 0;
  for (const Index start : starts) {
    if (start - std::exchange(previous, start) != length) return 0;
  }
  return length;
}

// By the marker at time 0; a stimulus comes before any other.
std::vector<std::string> segmentNames(const Recording& recording, Index count, Index length, Index zero) {
  std::vector<std::string> names(count);
  for (const Event& event : recording.events) {
    const Index at = markerSample(event.onset, recording);
    if (at < 0 || at % length != zero || at / length >= count) continue;
    if (marksTimeZero(event) || marksBreak(event) || marksBadStretch(event)) continue;
    std::string& name = names[at / length];
    if (name.empty() || (event.label.starts_with("Stimulus") && !name.starts_with("Stimulus"))) {
      name = event.label;
    }
  }
  const bool anyNamed = std::ranges::count(names, "") < count;
  std::ranges::replace(names, std::string(), std::string(anyNamed ? "Unmarked" : "Average"));
  return names;
}

// Takes the names from the segments that a bad interval touches, and counts them.
Index rejectBadSegments(const Recording& recording, Index length, std::vector<std::string>& names) {
  const Index count = std::ssize(names);
  std::vector<Index> opened(count + 1);
  for (const Event& event : recording.events) {
    if (!marksBadStretch(event)) continue;
    const Index first = std::max<Index>(0, markerSample(event.onset, recording));
    const Index last = first + std::max<Index>(1, markerSample(event.duration, recording)) - 1;
    ++opened[std::min(first / length, count)];
    --opened[std::min(last / length + 1, count)];
  }
  Index open = 0;
  for (Index i = 0; i < count; ++i) {
    open += opened[i];
    if (open > 0) names[i].clear();
  }
  return std::ranges::count(names, "");
}

// Each segment is an average already, and so a condition of its own even if it shares its marker.
void cutIntoAverages(Stream& stream, std::vector<std::string> names, double firstTime, int trials,
                     const Job& job) {
  if (std::set(names.begin(), names.end()).size() < names.size()) {
    for (size_t i = 0; i < names.size(); ++i) names[i] += concat(" ", i + 1);
  }
  cutIntoEpochs(stream, names, firstTime, job);
  stream.header.epochs.clear();
  for (Evoked& condition : stream.header.conditions) condition.trials = trials;
  stream.samples = samplesInMemory(stream.header.conditions.front().data);
}

}  // namespace

void cutSegments(Stream& stream, const Segments& segments, const Job& job) {
  Recording& recording = stream.header;
  Warnings& warnings = recording.warnings;
  const Index total = stream.samples->samples();
  const Index length = segments.length > 0 ? segments.length : lengthFromMarkers(recording, total);
  std::set<Index> zeros;
  for (const Event& event : recording.events) {
    const Index at = markerSample(event.onset, recording);
    if (length > 0 && marksTimeZero(event)) zeros.insert(at % length);
  }
  if (length < 1 || length > total || zeros.size() > 1) {
    warnings.emplace_back("The segments differ in length or in their time 0, so they are read end to end.");
    return;
  }
  if (zeros.empty()) warnings.emplace_back("No marker tells the segments' time 0, so their start is taken.");
  const Index zero = zeros.empty() ? 0 : *zeros.begin();
  const Index count = total / length;
  constexpr double kBytesOfAnEpoch = 256;
  requireMemory(16.0 * static_cast<double>(total * std::ssize(recording.channels)) +
                    kBytesOfAnEpoch * static_cast<double>(count),
                "The segments", "Export fewer of them.");
  if (total % length != 0) {
    warnings.push_back(
        concat("The last segment has ", total % length, " of ", length, " samples and is left out."));
    stream.samples = samplesInMemory(stream.samples->read(0, count * length));
  }
  std::vector<std::string> names = segmentNames(recording, count, length, zero);
  const double firstTime = static_cast<double>(-zero) / recording.samplingRate;
  if (segments.averagedTrials > 0) {
    if (std::ranges::any_of(recording.events, marksBadStretch)) {
      warnings.emplace_back("A part of the average is marked as a bad interval.");
    }
    return cutIntoAverages(stream, std::move(names), firstTime, segments.averagedTrials, job);
  }
  if (const Index rejected = rejectBadSegments(recording, length, names); rejected > 0) {
    warnings.push_back(concat(rejected, " of ", count, " trials are rejected for a bad interval in them."));
  }
  cutIntoEpochs(stream, names, firstTime, job);
}

}  // namespace sourcescope::formats::brainvision
