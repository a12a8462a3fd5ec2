#pragma once

#include "core/study/finding_charts.h"
#include "ui/review/review_model.h"

namespace sourcescope::ui {

/// What the charts are of.
struct SpikeView {
  ReviewView data;  ///< Only its recording, bad channels, cleaning and filter.
  std::vector<double> times;
  std::optional<double> member;
  bool forMeg = false;

  bool operator==(const SpikeView&) const = default;
};

struct SpikePicture {
  std::shared_ptr<const ClusterCharts> cluster;  ///< Null without a cluster, or with a fault.
  std::shared_ptr<const NamedTraces> page;       ///< About the member; likewise.
  std::optional<double> member;
  std::string filter;
  std::string fault;
};

/// The scan, the clusters that Review's suggestions and marks make, and the one that is looked at.
class SpikeModel : public RequestModel<SpikeView, SpikePicture> {
  Q_OBJECT

 public:
  explicit SpikeModel(ReviewModel& review);

  [[nodiscard]] ReviewModel& review() const { return review_; }
  [[nodiscard]] const std::vector<SpikeCluster>& clusters() const { return clusters_; }
  /// Each is null when there is none.
  [[nodiscard]] const SpikeCluster* cluster() const;
  [[nodiscard]] const ClusterMember* member() const;
  [[nodiscard]] bool isScanning() const { return lane(kScan).busy(); }
  /// The last scan's notes and warnings, or why it failed.
  [[nodiscard]] const std::string& scanNotes() const { return scanNotes_; }
  [[nodiscard]] bool scansMeg() const;

  /// The charts are computed only while they are looked at. The first look starts the scan.
  void setWanted(bool wanted);
  void preferEeg(bool eeg);
  void scan();
  void setSensitivity(int sensitivity);
  void choose(int cluster, std::optional<double> member = {});
  void stepMember(int steps);
  void stepCluster(int steps);

  /// About the member, and goes on to the next.
  void decide(Decision decision);
  /// About all the open members.
  void decideAll(Decision decision);
  void moveMember(int cluster);
  void merge(int into);
  void split();
  /// Like the cluster's accepted members, or else like the member.
  void findSimilar();
  /// Marks the spike near `time` unless it is a member of a cluster, and finds more like it.
  void findSimilarAt(double time);
  void imageCluster();

 signals:
  void clustersChanged();
  /// The cluster or the member that is looked at.
  void choiceChanged();

 private:
  static constexpr Lane kScan{"scan"};
  static constexpr Lane kTasks{"tasks"};
  struct Engine;

  [[nodiscard]] Computation computation() const override;
  void rollBack() override {}
  /// Gives the recording after its cleaning and before its filter, on a worker.
  [[nodiscard]] std::function<Stream(const Job&)> cleanedStream() const;
  [[nodiscard]] std::optional<ChannelChoice> channels() const;
  [[nodiscard]] bool canScan() const;
  void searchLike(std::vector<double> times, std::optional<int> cluster);
  void forget();
  void renewClusters();
  void renewCharts();

  ReviewModel& review_;
  std::vector<SpikeCluster> clusters_;
  int cluster_ = -1;
  double member_ = 0;
  bool wanted_ = false;
  bool tried_ = false;  // a scan of this recording
  bool prefersEeg_ = false;
  std::string scanNotes_;
  std::shared_ptr<Engine> engine_;  // the worker's alone
};

}  // namespace sourcescope::ui
