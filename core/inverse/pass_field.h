#pragma once

#include "core/inverse/method.h"
#include "core/inverse/problem.h"

namespace sourcescope {

/// The lead field as the passes of an iterative method need it, without what is negligible beside λ². Blocks
/// that go in or come out are one for each of `points()`.
class PassField {
 public:
  enum class Purpose {
    Filter,  ///< For the last pass: all dimensions.
    Prior,   ///< For passes that only shape a prior: the strong dimensions of the basis.
    Sketch,  ///< For a provisional map: fewer of those, and a sample of the points.
  };

  /// `basis` is the problem's uniform one. `factor`, of the data, is in that basis, and may have no columns.
  PassField(const MethodInput& input, const Eigenbasis& basis, const Eigen::MatrixXd& factor,
            double regularisation, Purpose purpose, const Job& job);

  /// Whether a provisional map is wanted, and would come much sooner.
  static bool sketches(const MethodInput& input);

  [[nodiscard]] const std::vector<Index>& points() const { return points_; }
  [[nodiscard]] Index size() const { return std::ssize(points_); }
  [[nodiscard]] Index rows() const { return factor_.rows(); }
  /// The data in these dimensions.
  [[nodiscard]] const Eigen::MatrixXd& factor() const { return factor_; }

  /// As `weightedGram`, `triangularForms` and `factorForms`.
  [[nodiscard]] Eigen::MatrixXd gram(const Blocks& roots, const Job& job) const;
  [[nodiscard]] Blocks forms(const Eigen::MatrixXd& lower, const Job& job) const;
  [[nodiscard]] Blocks readings(const Eigen::MatrixXd& factor, const Job& job) const;

  /// Whether passes over only `count` of the points would be enough quicker to pay for `keep`.
  [[nodiscard]] bool gainsByKeeping(Index count) const;
  /// Drops all but these of the problem's points.
  void keep(std::vector<Index> points, const Job& job);

 private:
  struct Group {
    const std::vector<Index>* points = nullptr;
    Eigen::MatrixXf patterns;
    LeadField weights;
    Eigen::VectorXf missed;  // what the group lacks of each column's reading of `anchor_`
  };

  [[nodiscard]] Index strongRows() const { return rows() - (own_.size() > 0 ? 1 : 0); }
  void reduce(const Eigen::Ref<const Eigen::MatrixXf>& columns, Eigen::Ref<Eigen::MatrixXf> reduced) const;
  void useGroups(double tolerance, const Job& job);
  void anchorReadings(const Eigen::VectorXd& filtered, const Job& job);

  std::shared_ptr<const LeadField> whole_;
  std::vector<Index> points_;
  Eigen::MatrixXd factor_;
  Eigen::VectorXf own_;  // the direction of one sample among the weak dimensions; it is the last row
  Eigen::VectorXd anchor_;
  std::shared_ptr<const PointGroups> grouped_;
  std::vector<Group> groups_;
  std::shared_ptr<const LeadField> plain_;  // of `points_`, when there are no groups
};

/// The filter Cᵀ C, for a `lower` C over the first dimensions of `basis`. It ignores the others.
SpatialFilter filterThrough(const Eigenbasis& basis, const Eigen::MatrixXd& lower, Blocks mixing);

}  // namespace sourcescope
