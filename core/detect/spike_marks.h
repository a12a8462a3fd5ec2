#pragma once

#include <optional>
#include <span>

#include "core/data/event.h"
#include "core/detect/spike.h"

namespace sourcescope {

// Suggestions and a person's marks as one list of clusters. An accepted spike is an annotation, and the
// number in its label is its cluster.

inline constexpr std::string_view kSeizureLabel = "seizure";

/// "spike/3", or "spike" for cluster 0, which holds the marks that have no type.
std::string spikeLabel(int cluster);
/// Nothing for any other label. Case does not matter.
std::optional<int> clusterOfLabel(std::string_view label);

enum class Decision { Open, Accepted, Rejected };

struct ClusterMember {
  double time = 0;
  double score = 0;  ///< 0 for a mark that the scan did not suggest.
  std::string channel;
  Decision decision = Decision::Open;

  bool operator==(const ClusterMember&) const = default;
};

struct SpikeCluster {
  int number = 0;
  std::vector<ClusterMember> members;  ///< By time.

  [[nodiscard]] std::vector<double> times(Decision decision) const;
  /// The accepted ones if there are any, else the open ones.
  [[nodiscard]] std::vector<double> imagedTimes() const;
  /// Without the rejected ones.
  [[nodiscard]] size_t count() const { return members.size() - times(Decision::Rejected).size(); }
  /// "Cluster 2 (F7)", with the channel where most are largest; "Marked spikes" for cluster 0.
  [[nodiscard]] std::string name() const;
  bool operator==(const SpikeCluster&) const = default;
};

/// How many spikes and clusters there are and what became of them, in a sentence or two. It says so if there
/// are none.
std::string describeClusters(const std::vector<SpikeCluster>& clusters, const Suggestions& suggestions);

/// The suggestions and annotations of one recording. A time stands for whatever peaks within 0.1 s of it.
struct SpikeMarks {
  Suggestions suggestions;
  std::vector<Event> events;

  /// The largest first. A mark without a type belongs to the cluster of the suggestion that it lies on.
  [[nodiscard]] std::vector<SpikeCluster> clusters() const;
  /// Accepting adds an annotation, and any other decision deletes it.
  void decide(int cluster, std::span<const double> times, Decision decision);
  void move(std::span<const double> times, int cluster);
  /// With those that the sensitivity hides.
  void merge(int from, int into);
  /// How many of the spikes at `times` have been rejected or, if they were `accepted`, are so no longer.
  [[nodiscard]] size_t countWithdrawn(std::span<const double> times, bool accepted) const;
  [[nodiscard]] int unusedCluster() const;
  /// Replaces the suggestions, and keeps the rejections. A cluster takes the number of the typed marks in it.
  void adoptScan(Suggestions scan);
  /// Adds them to `cluster`. They take the place of the open suggestions that they lie on.
  void adoptSimilar(const Suggestions& similar, int cluster);
};

}  // namespace sourcescope
