#include "core/io/common/meg_trials.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/base/text.h"
#include "core/io/common/stored_samples.h"
#include "core/platform/memory.h"

namespace sourcescope::formats {
namespace meg_trials {
namespace {

struct Layout {
  Index count = 0;
  Index length = 0;
  double rate = 0;
  double zero = 0;  // Samples from a trial's start to its time 0.
};

std::vector<std::string> markersAtZero(const std::vector<Event>& events, const Layout& layout) {
  std::vector<std::set<std::string>> labels(layout.count);
  const auto length = static_cast<double>(layout.length);
  for (const Event& event : events) {
    const double sample = event.onset * layout.rate - layout.zero;
    const double trial = std::round(sample / length);
    if (trial >= 0 && trial < static_cast<double>(layout.count) && std::abs(sample - trial * length) < 0.75 &&
        !marksBadStretch(event) && !marksBreak(event))
      labels[static_cast<size_t>(trial)].insert(event.label);
  }
  std::vector<std::string> names;
  names.reserve(labels.size());
  for (const auto& own : labels) names.push_back(join(std::vector(own.begin(), own.end()), "/"));
  return names;
}

// The code that begins at time 0, or 0. A port's bits may rise a sample or two apart.
std::int64_t codeAtZero(const Eigen::MatrixXf& data, Index row, Index zero) {
  const float before = zero >= 2 ? data(row, zero - 2) : 0;
  std::int64_t code = 0;
  for (Index at = std::max<Index>(0, zero - 1); at < std::min(zero + 3, data.cols()); ++at) {
    const float value = data(row, at);
    if (value != before && std::abs(value) < 4e9F && (code == 0 || value > static_cast<float>(code)))
      code = std::llround(value);
  }
  return code;
}

// From the trigger channel that marks the most trials.
std::vector<std::int64_t> triggersAtZero(const Recording& recording, const Layout& layout) {
  std::vector<std::int64_t> best(layout.count);
  if (!(layout.zero >= 0 && layout.zero < static_cast<double>(layout.length))) return best;
  for (Index row = 0; row < std::ssize(recording.channels); ++row) {
    if (recording.channels[row].type != ChannelType::Stim) continue;
    std::vector<std::int64_t> codes;
    codes.reserve(best.size());
    for (const Epoch& epoch : recording.epochs)
      codes.push_back(codeAtZero(epoch.data.read(), row, std::lround(layout.zero)));
    if (std::ranges::count(codes, 0) < std::ranges::count(best, 0)) best = std::move(codes);
  }
  return best;
}

std::vector<bool> touchedByBadSpans(const std::vector<Event>& events, const Layout& layout) {
  // How many more spans cover each trial than the one before.
  std::vector<Index> change(layout.count + 1);
  const auto total = static_cast<double>(layout.count * layout.length);
  for (const Event& event : events) {
    const double first = std::round(event.onset * layout.rate);
    const double last = std::max(first, std::round((event.onset + event.duration) * layout.rate) - 1);
    if (!marksBadStretch(event) || !(first < total && last >= 0)) continue;
    ++change[static_cast<Index>(std::max(first, 0.0)) / layout.length];
    --change[static_cast<Index>(std::min(last, total - 1)) / layout.length + 1];
  }
  std::vector<bool> touched(layout.count);
  for (Index i = 0, covering = 0; i < layout.count; ++i) touched[i] = (covering += change[i]) > 0;
  return touched;
}

void nameTrials(Recording& recording, const std::vector<std::optional<std::string>>& classes,
                const Layout& layout) {
  const std::vector<std::string> markers = markersAtZero(recording.events, layout);
  const std::vector<std::int64_t> codes = triggersAtZero(recording, layout);
  // A marker that every trial has tells less than the classes do.
  std::set<std::string> distinct;
  for (Index i = 0; i < layout.count; ++i) {
    if (classes[i]) distinct.insert(markers[i]);
  }
  const bool oneMarker = distinct.size() <= 1;
  for (Index i = 0; i < layout.count; ++i) {
    const std::string kind = classes[i].value_or("");
    std::string& name = recording.epochs[i].name;
    if (!kind.empty()) {
      name = oneMarker || markers[i].empty() || markers[i] == kind ? kind : concat(markers[i], "/", kind);
    } else if (!markers[i].empty()) {
      name = markers[i];
    } else if (codes[i] != 0) {
      name = concat(codes[i]);
      const double sample = static_cast<double>(i * layout.length) + layout.zero;
      recording.events.push_back({sample / layout.rate, 0, name, codes[i]});
    }
  }
  const bool anyNamed = std::ranges::count(recording.epochs, "", &Epoch::name) < layout.count;
  for (Epoch& epoch : recording.epochs) {
    if (epoch.name.empty()) epoch.name = anyNamed ? "Unmarked" : "Average";
  }
}

}  // namespace
}  // namespace meg_trials

void cutIntoMarkedTrials(Stream& stream, const std::vector<std::optional<std::string>>& classes,
                         double firstTime, const Job& job) {
  Recording& recording = stream.header;
  const Index count = std::ssize(classes);
  const meg_trials::Layout layout{count, stream.samples->samples() / count, recording.samplingRate,
                                  -firstTime * recording.samplingRate};
  if (layout.length < 1) throwDamagedFile("its trials have no samples");
  requireMemory(24.0 * static_cast<double>(layout.length * std::ssize(recording.channels)), "The epochs",
                "Export shorter ones.");
  for (Index i = 0; i < count; ++i)
    recording.epochs.push_back(
        {"", firstTime, EpochSamples(stream.samples, {i * layout.length, layout.length})});
  meg_trials::nameTrials(recording, classes, layout);
  std::vector<bool> bad = meg_trials::touchedByBadSpans(recording.events, layout);
  bool anyGood = false;
  for (Index i = 0; i < count; ++i) anyGood = anyGood || (classes[i] && !bad[i]);
  if (!anyGood) {
    recording.warnings.emplace_back("A bad span touches every trial, so none is rejected for that.");
    bad.assign(count, false);
  }
  for (Index i = 0; i < count; ++i) {
    if (bad[i] || !classes[i]) recording.epochs[i].name.clear();
  }
  if (const auto rejected = std::ranges::count(bad, true); rejected > 0)
    recording.warnings.push_back(
        concat("Trials rejected as the file marks them bad: ", rejected, " of ", count, "."));
  averageNamedEpochs(recording, job);
}

}  // namespace sourcescope::formats
