#pragma once

#include <Eigen/Core>
#include <functional>
#include <span>
#include <vector>

#include "core/numeric/parallel.h"

namespace sourcescope {

/// Zeros, in columns that each start on a cache line and fill whole vectors.
struct PaddedColumns {
  PaddedColumns(Index rows, Index columns);
  PaddedColumns(const PaddedColumns&) = delete;

  std::vector<float> storage;
  Eigen::Map<Eigen::MatrixXf> values;
};

/// Σ a aᵀ in single precision, over columns a that come a batch at a time.
class GramSum {
 public:
  static constexpr Index kMostColumns = 192;

  explicit GramSum(Index rows);
  /// Room for the next batch, to be filled before `add`.
  [[nodiscard]] Eigen::Ref<Eigen::MatrixXf> nextColumns(Index count);
  /// Meanwhile `upcoming` is fetched into the cache.
  void add(std::span<const float> upcoming = {});
  void addToLower(Eigen::MatrixXd& total) const;

 private:
  Index rows_;
  Index count_ = 0;
  PaddedColumns batch_;
  PaddedColumns sum_;
};

/// The sum of what `addPart` adds for each part of [0, size), on all cores. Parts have `leastPart` items or
/// more. They are few, fixed and added in order, so the result is the same on any number of cores.
Eigen::MatrixXd gramOfParts(Index rows, Index size, Index leastPart, const Job& job,
                            const std::function<void(Index first, Index count, GramSum&)>& addPart);

}  // namespace sourcescope
