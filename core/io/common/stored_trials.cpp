#include "core/io/common/stored_trials.h"

#include <map>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/common/stored_samples.h"
#include "core/platform/memory.h"

namespace sourcescope::formats {
namespace {

void readStoredAverages(Stream& stream, const std::vector<StoredTrial>& trials, const Job& job) {
  constexpr Index kMostTrials = 1'000'000'000;
  Recording& recording = stream.header;
  std::map<std::string, int> uses;
  for (const StoredTrial& trial : trials) ++uses[trial.name];
  std::map<std::string, int> seen;
  for (const StoredTrial& trial : trials) {
    job.report("Reading",
               static_cast<double>(recording.conditions.size()) / static_cast<double>(trials.size()));
    if (trial.rejected) continue;
    // One category may hold an average for each of several people.
    const std::string name = uses[trial.name] > 1 ? concat(trial.name, "/", ++seen[trial.name]) : trial.name;
    const auto count = static_cast<int>(std::clamp<Index>(trial.averaged.value_or(1), 1, kMostTrials));
    const Eigen::MatrixXf data = stream.samples->read(trial.range.first, trial.range.count);
    recording.conditions.push_back({name, count, trial.firstTime, data});
  }
  recording.continuous = false;
  recording.events.clear();
  stream.samples = samplesInMemory(recording.conditions.front().data);
}

void markStoredTrials(Recording& recording, const std::vector<StoredTrial>& trials) {
  for (const StoredTrial& trial : trials) {
    const double start = static_cast<double>(trial.range.first) / recording.samplingRate;
    const double length = static_cast<double>(trial.range.count) / recording.samplingRate;
    if (trial.range.first > 0) recording.events.push_back({start, 0, std::string(kJoinLabel)});
    if (trial.rejected) {
      recording.events.push_back({start, length, "BAD_segment"});
    } else {
      recording.events.push_back({start - trial.firstTime, 0, trial.name});
    }
  }
  recording.warnings.emplace_back(
      "The trials differ in length or start, so they are read end to end, with an event at each time 0.");
}

}  // namespace

void readStoredTrials(Stream& stream, const std::vector<StoredTrial>& trials, const Job& job) {
  Recording& recording = stream.header;
  limits::require(limits::kEvents, static_cast<double>(trials.size()));
  const Index rejected = std::ranges::count_if(trials, &StoredTrial::rejected);
  if (rejected == std::ssize(trials)) throw InputError("Every trial is marked as bad. Export it again.");
  if (rejected > 0) {
    recording.warnings.push_back(
        concat(rejected, " of ", trials.size(), " trials are marked as rejected, and join no average."));
  }
  const bool averages =
      std::ranges::any_of(trials, [](const StoredTrial& t) { return t.averaged.has_value(); });
  const bool alike = std::ranges::all_of(trials, [&](const StoredTrial& trial) {
    return trial.range.count == trials[0].range.count &&
           std::abs(trial.firstTime - trials[0].firstTime) * recording.samplingRate < 0.5;
  });
  if (!averages && !alike) {
    markStoredTrials(recording, trials);
  } else if (averages) {
    requireMemory(12.0 * static_cast<double>(stream.samples->samples()) *
                      static_cast<double>(recording.channels.size()),
                  "The averages", "Export fewer of them.");
    readStoredAverages(stream, trials, job);
  } else {
    std::vector<std::string> names;
    names.reserve(trials.size());
    for (const StoredTrial& trial : trials) names.push_back(trial.rejected ? "" : trial.name);
    cutIntoEpochs(stream, names, trials[0].firstTime, job);
  }
}

void markPause(Recording& recording, SampleRange pause) {
  recording.events.push_back({static_cast<double>(pause.first) / recording.samplingRate,
                              static_cast<double>(pause.count) / recording.samplingRate,
                              std::string(kGapLabel)});
}

void warnOfPauses(Recording& recording) {
  Index count = 0;
  double total = 0;
  for (const Event& event : recording.events) {
    if (event.label != kGapLabel) continue;
    ++count;
    total += event.duration;
  }
  if (count == 0) return;
  recording.warnings.push_back(concat("The recording is discontinuous. Its gaps (", count, ", ", total,
                                      " s in all) are filled with zeros and marked ", kGapLabel, "."));
}

}  // namespace sourcescope::formats
