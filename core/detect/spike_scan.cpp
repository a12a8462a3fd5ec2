#include "core/detect/spike_scan.h"

#include <map>

#include "core/base/text.h"
#include "core/detect/clustering.h"
#include "core/detect/matching.h"
#include "core/detect/transients.h"
#include "core/numeric/parallel.h"
#include "core/numeric/statistics.h"

namespace sourcescope {
namespace {

constexpr size_t kMostInTemplate = 50;

std::vector<double> firstOf(const std::vector<double>& times) {
  return {times.begin(), times.begin() + std::min<Index>(std::ssize(times), kMostInTemplate)};
}

template <typename Find>
std::vector<Transient> gatherTransients(const ScanSignals& signals, std::string_view step, const Job& job,
                                        const Find& find) {
  std::vector<std::vector<Transient>> found(signals.blockCount());
  signals.forEachScanBlock(step, job,
                           [&](Index number, const ScanBlock& block) { found[number] = find(block); });
  std::vector<Transient> all;
  for (std::vector<Transient>& own : found) std::ranges::move(own, std::back_inserter(all));
  return all;
}

// The members of each cluster that reach `leastScore`, by time, with the largest cluster first.
std::vector<std::vector<const Transient*>> membersByCluster(const std::vector<Transient>& transients,
                                                            double leastScore) {
  std::map<int, std::vector<const Transient*>> members;
  for (const Transient& transient : transients) {
    if (transient.score >= leastScore) members[transient.cluster].push_back(&transient);
  }
  std::vector<std::vector<const Transient*>> clusters;
  clusters.reserve(members.size());
  for (auto& entry : members) clusters.push_back(std::move(entry.second));
  const auto size = [](const std::vector<const Transient*>& cluster) {
    return std::pair(cluster.size(), std::ranges::max(cluster, {}, &Transient::score)->score);
  };
  std::ranges::stable_sort(clusters, std::greater(), size);
  return clusters;
}

// Periodic discharges are as regular as a heart. A distant source explains 70 to 95 % of their field, the
// more the deeper they are, and it is worse to lose them than to suggest heartbeats.
bool isHeartbeat(const std::vector<const Transient*>& cluster) {
  constexpr size_t kFewestBeats = 6;
  if (cluster.size() < kFewestBeats) return false;
  const auto count = static_cast<double>(cluster.size());
  if (static_cast<double>(std::ranges::count_if(cluster, &Transient::withBeat)) > 0.7 * count) return true;
  double far = 0;
  double paced = 0;
  for (size_t i = 0; i < cluster.size(); ++i) {
    far += cluster[i]->farShare;
    if (i < 2) continue;
    const double interval = cluster[i]->time - cluster[i - 1]->time;
    const double last = cluster[i - 1]->time - cluster[i - 2]->time;
    if (interval > 0.35 && interval < 1.6 && std::abs(interval - last) < 0.2 * interval) ++paced;
  }
  return far > 0.96 * count && paced > 0.4 * count;
}

// Takes them out of `transients`, and returns them by time.
std::vector<Transient> takeHeartbeats(std::vector<Transient>& transients) {
  std::set<int> hearts;
  for (const auto& cluster : membersByCluster(transients, 0)) {
    if (isHeartbeat(cluster)) hearts.insert(cluster.front()->cluster);
  }
  const auto isBeat = [&](const Transient& one) { return hearts.contains(one.cluster); };
  std::vector<Transient> beats;
  std::ranges::copy_if(transients, std::back_inserter(beats), isBeat);
  std::erase_if(transients, isBeat);
  return beats;
}

bool isPartOfBeat(const Transient& one, const std::vector<Transient>& beats) {
  constexpr double kReach = 0.3;
  for (auto beat = std::ranges::lower_bound(beats, one.time - kReach, {}, &Transient::time);
       beat != beats.end() && beat->time < one.time + kReach; ++beat) {
    if (std::abs(beat->time - one.time) < 0.03 ||
        std::abs(beat->signature.field.dot(one.signature.field)) > 0.88F)
      return true;
  }
  return false;
}

SpikeScan scanOf(const ScanSignals& signals, const std::vector<Transient>& transients) {
  std::map<int, int> numbers;
  for (const double least : {scoreThreshold(kUsualSensitivity), 0.0}) {
    for (const auto& cluster : membersByCluster(transients, least))
      numbers.emplace(cluster.front()->cluster, static_cast<int>(numbers.size()) + 1);
  }
  SpikeScan scan{{.seconds = signals.seconds()}, signals.notes, signals.warnings};
  scan.suggestions.unscanned = signals.unscanned;
  // Rounded, so that a session holds them in few digits.
  for (const Transient& one : transients)
    scan.suggestions.spikes.push_back({std::round(1e4 * one.time) / 1e4, std::round(100 * one.score) / 100,
                                       numbers.at(one.cluster), signals.channelName(one.sensor)});
  return scan;
}

}  // namespace

SpikeScan scanForSpikes(const Stream& stream, std::optional<ChannelChoice> channels, const Job& job) {
  const ScanSignals signals(stream, channels, job);
  const double least = scoreThreshold(100);
  const double usual = scoreThreshold(kUsualSensitivity);
  std::vector<Transient> peaks =
      gatherTransients(signals, "Scanning for spikes", job,
                       [&](const ScanBlock& block) { return findTransients(signals, block, least); });
  std::vector<Transient> transients = separateTransients(peaks);
  clusterTransients(transients, usual, job);
  const std::vector<Transient> beats = takeHeartbeats(transients);
  if (!beats.empty()) {
    // A beat hides the spikes next to it, so the waves are told apart again without the beats.
    std::erase_if(peaks, [&](const Transient& one) { return isPartOfBeat(one, beats); });
    transients = separateTransients(std::move(peaks));
    clusterTransients(transients, usual, job);
    takeHeartbeats(transients);
  }
  SpikeScan scan = scanOf(signals, transients);
  if (!beats.empty()) scan.notes.push_back(concat("Left out as heartbeats: ", beats.size(), " peaks"));
  return scan;
}

SpikeScan findSimilarSpikes(const Stream& stream, const std::vector<double>& times,
                            std::optional<ChannelChoice> channels, const Job& job) {
  const ScanSignals signals(stream, channels, job);
  const double least = scoreThreshold(100);
  std::vector<double> examples = firstOf(times);
  const auto search = [&] {
    const SpikeTemplate wanted = templateOf(signals, examples, job);
    return separateTransients(
        gatherTransients(signals, "Looking for more like it", job,
                         [&](const ScanBlock& block) { return findMatches(signals, block, wanted, least); }));
  };
  std::vector<Transient> matches = search();
  // A few examples hold background too. With their best matches they make a cleaner template.
  if (examples.size() < kMostInTemplate / 5) {
    std::ranges::stable_sort(matches, std::greater(), &Transient::score);
    for (size_t i = 0; i < std::min(matches.size(), kMostInTemplate / 5); ++i) {
      const auto isKnown = [&](double time) { return std::abs(time - matches[i].time) < 0.1; };
      if (matches[i].score >= 7 && std::ranges::none_of(examples, isKnown))
        examples.push_back(matches[i].time);
    }
    matches = search();
  }
  SpikeScan scan = scanOf(signals, matches);
  scan.suggestions.onlySimilar = true;
  return scan;
}

std::vector<double> splitSpikes(const Stream& stream, const std::vector<double>& times,
                                std::optional<ChannelChoice> channels, const Job& job) {
  const ScanSignals signals(stream, channels, job);
  const double width = templateOf(signals, firstOf(times), job).width;
  std::vector<Signature> signatures(times.size());
  job.report("Comparing the spikes");
  forEachBlock(std::ssize(times), 16, job, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i) signatures[i] = signatureAt(signals, times[i], width);
  });
  const std::vector<bool> second = splitInTwo(signatures);
  std::vector<double> moved;
  for (size_t i = 0; i < times.size(); ++i) {
    if (second[i]) moved.push_back(times[i]);
  }
  return moved;
}

}  // namespace sourcescope
