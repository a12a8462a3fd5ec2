#include "core/inverse/strong_space.h"

#include "core/numeric/tile_products.h"

namespace sourcescope {

namespace {

// Dropping eigenvalues below this share of λ² changes a map by about 0.1 %; scripts/benchmark measures it.
constexpr double kNegligible = 3e-5;
constexpr double kNegligibleForOneSample = 2e-3;
constexpr Index kFewestRows = 64;

}  // namespace

ReducedSpace strongSpace(const Eigenbasis& basis, const Eigen::MatrixXd& factor, double regularisation,
                         const Job& job) {
  const LeadField& whole = *basis.field;
  const Index own = factor.cols() == 1 ? 1 : 0;
  const double negligible = (own > 0 ? kNegligibleForOneSample : kNegligible) * regularisation;
  const Index rows =
      paddedRows(std::max(kFewestRows, (basis.system.values.array() > negligible).count() + own));
  if (10 * rows > 9 * whole.gain.rows()) return {basis.field, factor};

  const Index kept = rows - own;
  const Eigen::VectorXd rest = factor.col(0).tail(factor.rows() - kept);
  const Eigen::VectorXf direction = rest.normalized().cast<float>();
  LeadField field{largeMatrix(rows, whole.gain.cols()), whole.components};
  forEachBlock(whole.gain.cols(), 128, job, [&](Index first, Index count) {
    field.gain.block(0, first, kept, count) = whole.gain.block(0, first, kept, count);
    if (own > 0)
      field.gain.block(kept, first, 1, count).noalias() =
          direction.transpose() * whole.gain.block(kept, first, rest.size(), count);
  });
  ReducedSpace space{std::make_shared<LeadField>(std::move(field)), factor.topRows(rows)};
  if (own > 0) space.factor(kept, 0) = rest.norm();
  return space;
}

}  // namespace sourcescope
