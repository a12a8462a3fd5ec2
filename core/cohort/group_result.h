#pragma once

#include "core/cohort/common_sensors.h"
#include "core/cohort/common_space.h"
#include "core/cohort/group_design.h"
#include "core/statistics/inference.h"

namespace sourcescope {

struct SubjectReport {
  std::string id;
  std::shared_ptr<const SubjectData> data;  ///< Null until it has been read.
  std::optional<SubjectVerdict> verdict;
  std::string fault;  ///< Why a subject that is ticked has no part in the result.
  std::string head;
  Warnings warnings;
  std::vector<ConditionCourses> courses;  ///< If they were asked for: a row for each region or sensor.
};

/// The mean over subjects at the sensors, at the times that they all have.
struct GrandAverage {
  TimeAxis axis;
  Eigen::MatrixXf first;
  Eigen::MatrixXf second;  ///< Empty without a second condition.
  int subjects = 0;
};

/// Where and when a cluster lies.
struct ClusterPlace {
  std::vector<Index> points;
  Interval span;
  /// Its test with the largest effect, by `GroupResult::apart` if that is known. The largest t may lie
  /// anywhere that the effect leaks to.
  Index peak = 0;
  std::string name;  ///< The sensor or the region there.
};

struct GroupResult {
  GroupStudy study;                     ///< With the conditions' names in full.
  std::vector<SubjectReport> subjects;  ///< One for each of the study's.
  std::vector<std::string> conditions;  ///< Of all that were read, the commonest first.
  std::string fault;                    ///< Why nothing is tested. What follows may then be missing.

  GroupDesign plan;
  GroupMeasure measure = GroupMeasure::Strength;  ///< Never Auto.
  Interval window;
  TimeAxis times;                                ///< Of the tests: one, unless each sample is tested.
  std::shared_ptr<const CommonSensors> sensors;  ///< May be null for a test at the sources.
  GrandAverage average;
  std::vector<GrandAverage> groupAverages;  ///< One for each of the plan's groups, or none.

  std::shared_ptr<const CommonSpace> common;  ///< Null for a test at the sensors.

  std::vector<size_t> used;  ///< The subject of each column of `values`.
  Eigen::MatrixXf values;    ///< A row for each test: all points at one time, and then at the next.
  Eigen::VectorXf first;  ///< The mean of each condition in each test. Their difference is that of `values`.
  Eigen::VectorXf second;
  /// Where strengths are subtracted: the effect on the strength of the conditions' difference. That peaks at
  /// the difference's own source, while a response that both hold pushes the effect's peak aside. Else empty.
  Eigen::VectorXf apart;
  Eigen::Matrix3Xf
      directions;  ///< Along which a current is positive, where it could point anywhere; else empty.
  std::string unit;
  Design design;
  Inference inference;
  std::vector<ClusterPlace> places;  ///< One for each cluster.
  Warnings warnings;

  [[nodiscard]] const Neighbours& neighbours() const {
    return common ? common->neighbours : sensors->neighbours;
  }
  [[nodiscard]] Index points() const { return neighbours().size(); }
  [[nodiscard]] bool isSignificant(const TestCluster& cluster) const {
    return cluster.p <= study.settings.inference.alpha + 1e-9;
  }
  /// 1 for each test of a significant cluster, else 0.
  [[nodiscard]] Eigen::VectorXf significantTests() const;
  /// The atlas's regions, or each sensor by itself.
  [[nodiscard]] std::vector<SourceRegion> regions() const;
  /// Each used subject's mean over these tests.
  [[nodiscard]] Eigen::VectorXf meanOver(const std::vector<int>& tests) const;
  /// Every file that it was made from.
  [[nodiscard]] std::vector<std::string> inputs() const;
};

/// Tests the `values`, and adds the design, the inference, the clusters' places and any doubts about the
/// test.
void testGroup(GroupResult& result, const Job& job = {});

}  // namespace sourcescope
