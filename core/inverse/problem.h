#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include "core/inverse/data_covariance.h"
#include "core/inverse/lead_forms.h"
#include "core/inverse/point_groups.h"
#include "core/numeric/linear_algebra.h"
#include "core/preprocess/prepared_data.h"

namespace sourcescope {

/// A gram or covariance matrix, diagonalised, with the lead field in its eigenbasis. With it a new
/// regularisation value costs one pass over the lead field.
struct Eigenbasis {
  Eigensystem system;
  std::shared_ptr<const LeadField> field;
  /// For a gram matrix Σ L R Rᵀ Lᵀ, the R of each point. They are scaled to make its trace the rank.
  Blocks roots;
};

/// Loose orientations (Lin et al. 2006): a source across its normal has `looseness` times the variance of one
/// along it.
struct LooseOrientations {
  Points normals;
  double looseness = 1;
};

/// The whitened lead field, and what methods share of it. One thread at a time may ask for a basis.
class InverseProblem {
 public:
  InverseProblem(const Info& recording, const LeadField& field, const PreparedData& data, const Job& job,
                 const LooseOrientations& loose = {});

  /// For a lead field too large to copy. It is whitened in place and turned into its `uniformBasis`, so
  /// `data` are turned with it. Any turn of a whitener whitens as well.
  static InverseProblem inPlace(const Info& recording, LeadField field, PreparedData& data, const Job& job);

  /// Scaled to keep single precision in range: a source of 1 here is `momentUnit()` A·m.
  [[nodiscard]] const LeadField& field() const { return *field_; }
  [[nodiscard]] double momentUnit() const { return momentUnit_; }
  [[nodiscard]] Index points() const { return field_->points(); }
  [[nodiscard]] Index rank() const { return field_->gain.rows(); }
  [[nodiscard]] int components() const { return field_->components; }
  /// Lᵀ L.
  [[nodiscard]] const Blocks& norms() const { return norms_; }
  [[nodiscard]] bool isLoose() const { return !leanings_.empty(); }
  /// The root of a point's prior over its components, which is 1 along its normal. Unless the orientations
  /// are loose it is the identity.
  [[nodiscard]] Block leaning(Index point) const { return isLoose() ? leanings_[point] : Block::Identity(); }
  /// MNE-Python's depth prior: the variance of each point, at most 1.
  [[nodiscard]] Eigen::VectorXd depthPrior(double exponent, const Job& job) const;

  /// The basis of Σ L R Rᵀ Lᵀ. `name` stands for the roots, which are made only when it is new.
  [[nodiscard]] std::shared_ptr<const Eigenbasis> gramBasis(const std::string& name,
                                                            const std::function<Blocks()>& makeRoots,
                                                            const Job& job) const;
  /// The basis of Σ L D² Lᵀ, where D is the leaning.
  [[nodiscard]] std::shared_ptr<const Eigenbasis> uniformBasis(const Job& job) const;
  /// The field of that `basis` in groups of its `points`. Any thread may ask.
  [[nodiscard]] std::shared_ptr<const PointGroups> uniformGroups(const Eigenbasis& basis,
                                                                 const Points& points, const Job& job) const;

  /// The basis of a data covariance.
  [[nodiscard]] std::shared_ptr<const Eigenbasis> covarianceBasis(const DataCovariance& covariance,
                                                                  const Job& job) const;
  /// The basis of any symmetric matrix; `name` stands for it.
  [[nodiscard]] std::shared_ptr<const Eigenbasis> basisOf(
      const std::string& name, const std::function<Eigen::MatrixXd(Blocks& roots)>& makeMatrix,
      const Job& job) const;
  /// A basis that the caller makes whole, when `name` is new.
  [[nodiscard]] std::shared_ptr<const Eigenbasis> keptBasis(const std::string& name,
                                                            const std::function<Eigenbasis()>& make) const;

 private:
  /// All that needs the field before it is whitened.
  InverseProblem(const Info& recording, const LeadField& field, const PreparedData& data, const Job& job,
                 std::nullptr_t);

  std::shared_ptr<const LeadField> field_;
  std::shared_ptr<const Eigenbasis> ownBasis_;  // of a field that was turned in place
  double momentUnit_ = 1;
  Blocks norms_;
  Eigen::VectorXd sensitivities_;  // of the sensors that judge depth, to each point's best direction
  Blocks leanings_;
  mutable std::vector<std::pair<std::string, std::shared_ptr<const Eigenbasis>>> bases_;  // the latest last
  std::unique_ptr<std::mutex> grouping_ = std::make_unique<std::mutex>();
  mutable std::shared_ptr<const PointGroups> groups_;
};

}  // namespace sourcescope
