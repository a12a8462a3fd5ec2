#pragma once

#include "core/anatomy/anatomy.h"
#include "core/data/source_space.h"

namespace sourcescope {

/// Takes values from a subject's source points to the common ones.
class Morph {
 public:
  /// Between two cortices with registered spheres it goes by those, and otherwise by MNI coordinates.
  /// `anatomy` is the subject's, and `common` is in MNI coordinates.
  Morph(const SourceSpace& own, const Anatomy& anatomy, const SourceSpace& common, const Job& job = {});

  /// `values` has a row for each of the `components` of each point.
  [[nodiscard]] Eigen::MatrixXf apply(const Eigen::MatrixXf& values, int components = 1) const;
  /// The subject's points that count most for these common ones, each once.
  [[nodiscard]] std::vector<Index> ownPointsOf(const std::vector<Index>& common) const;

  /// 0 where the subject has no point near, so that the nearest stands in; else 1.
  Eigen::VectorXf covered;
  Eigen::Matrix3f rotation;  ///< Turns a direction from the head's axes to MNI's.
  bool bySphere = false;

 private:
  static constexpr int kSources = 8;

  bool interpolate(Index point, const Lattice& lattice, const Point& position);
  void blendNearest(const Points& own, const Points& common, double reach, const Job& job);

  Eigen::Matrix<int, kSources, Eigen::Dynamic> sources_;
  Eigen::Matrix<float, kSources, Eigen::Dynamic> weights_;
};

}  // namespace sourcescope
