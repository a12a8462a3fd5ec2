#include "core/detect/spike_marks.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/data/layout/electrode_names.h"

namespace sourcescope {
namespace {

constexpr double kSameSpike = 0.1;
// Of a rejected mark that the scan did not suggest. It stays in sight at every sensitivity.
constexpr double kScoreOfMark = 1000;

double peakOfMark(const Event& event) {
  return event.onset + (event.duration <= 0.5 ? event.duration / 2 : 0);
}

// Null when none lies near. `spikes` are by time.
template <typename Spikes>
auto* suggestionAt(Spikes& spikes, double time) {
  auto near = std::ranges::lower_bound(spikes, time - kSameSpike, {}, &Spike::time);
  if (near != spikes.end() && near + 1 != spikes.end() && (near + 1)->time - time < time - near->time) ++near;
  return near != spikes.end() && std::abs(near->time - time) <= kSameSpike ? &*near : nullptr;
}

// Of the spikes' marks, those at any of `times`.
auto marksAt(std::span<const double> times) {
  return [sorted = std::set<double>(times.begin(), times.end())](const Event& event) {
    const auto near = sorted.lower_bound(peakOfMark(event) - 1e-3);
    return near != sorted.end() && *near <= peakOfMark(event) + 1e-3 && clusterOfLabel(event.label);
  };
}

template <typename Value>
std::optional<Value> commonestOf(const std::map<Value, int>& counts) {
  const auto most = std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; });
  return most == counts.end() ? std::nullopt : std::optional(most->first);
}

}  // namespace

std::string spikeLabel(int cluster) {
  return cluster == 0 ? "spike" : concat("spike/", cluster);
}

std::optional<int> clusterOfLabel(std::string_view label) {
  if (lowerCase(label.substr(0, 5)) != "spike") return std::nullopt;
  if (label.size() == 5) return 0;
  const double number = label[5] == '/' ? parseNumber(label.substr(6)).value_or(0) : 0;
  return number >= 1 && number < 1e6 && number == std::floor(number) ? std::optional(static_cast<int>(number))
                                                                     : std::nullopt;
}

std::vector<double> SpikeCluster::times(Decision decision) const {
  std::vector<double> own;
  for (const ClusterMember& member : members) {
    if (member.decision == decision) own.push_back(member.time);
  }
  return own;
}

std::vector<double> SpikeCluster::imagedTimes() const {
  const std::vector<double> accepted = times(Decision::Accepted);
  return accepted.empty() ? times(Decision::Open) : accepted;
}

std::string SpikeCluster::name() const {
  if (number == 0) return "Marked spikes";
  std::map<std::string, int> channels;
  for (const ClusterMember& member : members) {
    if (!member.channel.empty() && member.decision != Decision::Rejected) ++channels[member.channel];
  }
  const std::optional<std::string> channel = commonestOf(channels);
  return concat("Cluster ", number, channel ? concat(" (", shortLabel(*channel), ")") : "");
}

std::string describeClusters(const std::vector<SpikeCluster>& clusters, const Suggestions& suggestions) {
  const auto count = [&](Decision decision) {
    size_t sum = 0;
    for (const SpikeCluster& cluster : clusters) sum += cluster.times(decision).size();
    return sum;
  };
  const std::string scanned =
      concat(durationText(suggestions.seconds), " at sensitivity ", suggestions.sensitivity);
  const std::string limits =
      concat(suggestions.onlySimilar ? " Only spikes like the marked ones were sought." : "",
             suggestions.unscanned.empty() ? "" : " ", suggestions.unscanned);
  if (clusters.empty())
    return suggestions.seconds > 0
               ? concat("No spikes were found in ", scanned, ". That does not rule them out.", limits)
               : "No spikes are marked.";
  std::vector<std::string> parts;
  for (const auto& [decision, word] : {std::pair(Decision::Accepted, " marked or accepted"),
                                       {Decision::Open, " suggested and not yet reviewed"},
                                       {Decision::Rejected, " rejected"}}) {
    if (count(decision) > 0) parts.push_back(concat(count(decision), word));
  }
  return concat("Spikes", suggestions.seconds > 0 ? " in " + scanned : "", ": ", join(parts, ", "), ", in ",
                clusters.size(), clusters.size() == 1 ? " cluster." : " clusters.", limits);
}

std::vector<SpikeCluster> SpikeMarks::clusters() const {
  const double least = scoreThreshold(suggestions.sensitivity);
  std::map<int, std::vector<ClusterMember>> members;
  std::set<const Spike*> marked;
  for (const Event& event : events) {
    const std::optional<int> typed = clusterOfLabel(event.label);
    if (!typed) continue;
    const Spike* spike = suggestionAt(suggestions.spikes, peakOfMark(event));
    marked.insert(spike);
    const int cluster = *typed == 0 && spike != nullptr && spike->score >= least ? spike->cluster : *typed;
    const bool scanned = spike != nullptr && !spike->channel.empty();
    members[cluster].push_back(
        {peakOfMark(event), scanned ? spike->score : 0, scanned ? spike->channel : "", Decision::Accepted});
  }
  for (const Spike& spike : suggestions.spikes) {
    if (spike.score >= least && !marked.contains(&spike))
      members[spike.cluster].push_back({spike.time, spike.channel.empty() ? 0 : spike.score, spike.channel,
                                        spike.rejected ? Decision::Rejected : Decision::Open});
  }
  std::vector<SpikeCluster> all;
  for (auto& [number, own] : members) {
    std::ranges::stable_sort(own, {}, &ClusterMember::time);
    all.push_back({number, std::move(own)});
  }
  // By all its members, so that a cluster keeps its place while they are rejected.
  std::ranges::stable_sort(all, std::greater(),
                           [](const SpikeCluster& cluster) { return cluster.members.size(); });
  return all;
}

void SpikeMarks::decide(int cluster, std::span<const double> times, Decision decision) {
  std::vector<double> fresh(times.begin(), times.end());
  if (decision == Decision::Accepted) {
    // A mark that is there keeps its label and its length.
    std::set<double> known;
    for (const Event& event : events) {
      if (clusterOfLabel(event.label)) known.insert(peakOfMark(event));
    }
    std::erase_if(fresh, [&](double time) { return known.contains(time); });
  } else {
    std::erase_if(events, marksAt(times));
  }
  std::vector<Spike> unsuggested;
  for (const double time : fresh) {
    if (decision == Decision::Accepted) events.push_back({time, 0, spikeLabel(cluster)});
    Spike* spike = suggestionAt(suggestions.spikes, time);
    if (spike != nullptr && decision != Decision::Accepted &&
        spike->score < scoreThreshold(suggestions.sensitivity))
      *spike = {time, kScoreOfMark};
    if (spike == nullptr && decision != Decision::Accepted)
      spike = &unsuggested.emplace_back(Spike{time, kScoreOfMark});
    if (spike == nullptr) continue;
    spike->cluster = cluster;
    spike->rejected = decision == Decision::Rejected;
  }
  suggestions.spikes.insert(suggestions.spikes.end(), unsuggested.begin(), unsuggested.end());
  std::ranges::stable_sort(suggestions.spikes, {}, &Spike::time);
  std::ranges::stable_sort(events, {}, &Event::onset);
}

void SpikeMarks::move(std::span<const double> times, int cluster) {
  const auto isMoved = marksAt(times);
  for (Event& event : events) {
    if (isMoved(event)) event.label = spikeLabel(cluster);
  }
  for (const double time : times) {
    if (Spike* spike = suggestionAt(suggestions.spikes, time)) spike->cluster = cluster;
  }
}

void SpikeMarks::merge(int from, int into) {
  for (const SpikeCluster& cluster : clusters()) {
    if (cluster.number == from) move(cluster.times(Decision::Accepted), into);
  }
  for (Spike& spike : suggestions.spikes) spike.cluster = spike.cluster == from ? into : spike.cluster;
}

size_t SpikeMarks::countWithdrawn(std::span<const double> times, bool accepted) const {
  std::set<double> marked;
  for (const Event& event : events) {
    if (clusterOfLabel(event.label)) marked.insert(peakOfMark(event));
  }
  return std::ranges::count_if(times, [&](double time) {
    const auto mark = marked.lower_bound(time - kSameSpike);
    if (mark != marked.end() && *mark <= time + kSameSpike) return false;
    const Spike* spike = suggestionAt(suggestions.spikes, time);
    return accepted || (spike != nullptr && spike->rejected);
  });
}

int SpikeMarks::unusedCluster() const {
  std::set<int> used;
  for (const Event& event : events) used.insert(clusterOfLabel(event.label).value_or(0));
  for (const Spike& spike : suggestions.spikes) used.insert(spike.cluster);
  int number = 1;
  while (used.contains(number)) ++number;
  return number;
}

void SpikeMarks::adoptScan(Suggestions scan) {
  std::set<int> taken;
  std::map<int, std::map<int, int>> typesIn;
  for (const Event& event : events) {
    const int typed = clusterOfLabel(event.label).value_or(0);
    taken.insert(typed);
    const Spike* spike = typed > 0 ? suggestionAt(scan.spikes, peakOfMark(event)) : nullptr;
    if (spike != nullptr && spike->score >= scoreThreshold(kUsualSensitivity))
      ++typesIn[spike->cluster][typed];
  }
  std::map<int, int> numbers;
  for (const Spike& spike : scan.spikes) numbers[spike.cluster] = 0;
  int next = 0;
  for (auto& [own, number] : numbers) {
    number = commonestOf(typesIn[own]).value_or(0);
    while (number == 0) number = taken.contains(++next) ? 0 : next;
  }
  for (Spike& spike : scan.spikes) {
    const Spike* earlier = suggestionAt(suggestions.spikes, spike.time);
    spike.rejected = earlier != nullptr && earlier->rejected;
    spike.cluster = numbers.at(spike.cluster);
  }
  scan.sensitivity = suggestions.sensitivity;
  suggestions = std::move(scan);
}

void SpikeMarks::adoptSimilar(const Suggestions& similar, int cluster) {
  std::vector<Spike> fresh;
  for (Spike spike : similar.spikes) {
    spike.cluster = cluster;
    Spike* known = suggestionAt(suggestions.spikes, spike.time);
    if (known == nullptr) {
      fresh.push_back(std::move(spike));
    } else if (!known->rejected && spike.score >= std::min(known->score, scoreThreshold(kUsualSensitivity))) {
      spike.score = std::max(spike.score, known->score);
      *known = std::move(spike);
    }
  }
  suggestions.spikes.insert(suggestions.spikes.end(), fresh.begin(), fresh.end());
  std::ranges::stable_sort(suggestions.spikes, {}, &Spike::time);
  if (suggestions.seconds > 0 && !suggestions.onlySimilar) return;
  suggestions.seconds = similar.seconds;
  suggestions.onlySimilar = true;
  suggestions.unscanned = similar.unscanned;
}

}  // namespace sourcescope
