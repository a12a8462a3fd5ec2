#include <cmath>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/common/header_values.h"
#include "core/io/eeglab/eeglab.h"

namespace sourcescope::formats::eeglab {
namespace {

// Each of EEGLAB's tests has its own list of marks, for channels and for components.
void leaveOutRejected(const MatValue& reject, std::vector<std::string>& names, Warnings& warnings) {
  for (const char* test : {"manual", "global", "thresh", "const", "jp", "kurt", "freq"}) {
    for (const char* kind : {"rej", "icarej"}) {
      const Eigen::VectorXf marks = reject.field(concat(kind, test)).numbers();
      if (marks.size() == std::ssize(names)) {
        for (Index i = 0; i < marks.size(); ++i) {
          if (marks[i] > 0) names[i].clear();
        }
      } else if ((marks.array() > 0).any()) {
        warnings.push_back(
            concat("The marks in reject.", kind, test, " do not match the epochs, and are not used."));
      }
    }
  }
  if (const auto count = std::ranges::count(names, ""); count > 0)
    warnings.push_back(
        concat(count, " of ", names.size(), " epochs are marked for rejection, and join no average."));
}

}  // namespace

// Latencies count samples from 1.
void readEvents(const MatValue& set, Index samples, Recording& recording, const Job& job) {
  const MatValue events = set.field("event");
  limits::require(limits::kEvents, static_cast<double>(events.size()));
  Index unplaced = 0;
  for (Index i = 0; i < events.size(); ++i) {
    if (i % 1024 == 0) job.report("Reading", static_cast<double>(i) / static_cast<double>(events.size()));
    double sample = events.field("latency", i).number().value_or(NAN) - 1;
    if (!(sample >= -1 && sample <= static_cast<double>(samples))) {
      ++unplaced;
      continue;
    }
    Event event;
    event.label = events.field("type", i).text();
    // Where the types are numbers, -99 is the boundary's.
    if (lowerCase(event.label) == kJoinLabel || event.label == "-99") {
      // It lies half a sample before the first of the new stretch. Its duration is that of the data cut out.
      sample = std::ceil(sample - 1e-6);
      event.label = kJoinLabel;
    } else {
      event.duration =
          std::max(0.0, events.field("duration", i).number().value_or(0)) / recording.samplingRate;
      event.code = parseCount(event.label);
    }
    event.onset = std::max(0.0, sample) / recording.samplingRate;
    recording.events.push_back(std::move(event));
  }
  if (unplaced > 0)
    recording.warnings.push_back(concat(unplaced, " of ", events.size(),
                                        " events have no latency within the data, and are left out."));
}

std::vector<std::string> nameEpochs(const MatValue& set, Index trials, Index length, double firstTime,
                                    Recording& recording) {
  constexpr double kSameSample = 1e-3;
  constexpr size_t kMostParts = 8;
  const double zero = -firstTime * recording.samplingRate;
  std::vector<std::vector<std::string>> labels(trials);
  std::vector<double> nearest(trials, 1 - 2 * kSameSample);
  for (const Event& event : recording.events) {
    const double sample = event.onset * recording.samplingRate;
    const double epoch = std::floor((sample + 0.5) / static_cast<double>(length));
    if (epoch >= static_cast<double>(trials) || event.label.empty() || marksBreak(event)) continue;
    const auto index = static_cast<size_t>(epoch);
    const double distance = std::abs(sample - epoch * static_cast<double>(length) - zero);
    if (distance > nearest[index] + kSameSample) continue;
    if (distance < nearest[index] - kSameSample) labels[index].clear();
    nearest[index] = std::min(nearest[index], distance);
    if (labels[index].size() < kMostParts && std::ranges::count(labels[index], event.label) == 0)
      labels[index].push_back(event.label);
  }
  const char* unnamed = trials > 1 ? "Epochs" : "Average";
  std::vector<std::string> names;
  names.reserve(trials);
  for (const auto& parts : labels) names.push_back(parts.empty() ? unnamed : join(parts, "/"));
  if (const auto count = std::ranges::count(names, unnamed);
      count > 0 && trials > 1 && !recording.events.empty()) {
    recording.warnings.push_back(concat(
        count, " of ", trials, " epochs have no event at time 0, and are averaged together as \"Epochs\"."));
  }
  leaveOutRejected(set.field("reject"), names, recording.warnings);
  return names;
}

}  // namespace sourcescope::formats::eeglab
