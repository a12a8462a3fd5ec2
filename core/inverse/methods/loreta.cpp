#include <algorithm>
#include <atomic>
#include "core/base/text.h"
#include "core/inverse/constraints.h"
#include "core/inverse/laplacian.h"
#include "core/inverse/method.h"

namespace sourcescope {

// The minimum norm with the prior P = D B⁻² D, for the source space's Laplacian B and depth weights D
// (Pascual-Marqui, Michel and Lehmann 1994). The filter holds L P in the place of the lead field.
namespace {

constexpr const char* kPascualMarqui1994 =
    "Pascual-Marqui RD, Michel CM, Lehmann D (1994). Low resolution electromagnetic tomography: a new method "
    "for localizing electrical activity in the brain. Int J Psychophysiol 18.";

// Currents are smoothed in x, y and z, since the components' own axes turn from point to point. Along the
// normals of a mesh it is their amplitude that is smoothed, so that a patch can follow a fold.
Eigen::MatrixXf smoothedGain(const InverseProblem& problem, const SourceSpace& space,
                             const Eigen::VectorXf& depth, const Job& job) {
  const LeadField& field = problem.field();
  Eigen::Matrix3Xf axes = field.axes;
  for (Index i = 0; problem.isLoose() && i < field.points(); ++i)
    axes.middleCols<3>(3 * i) = Eigen::Matrix3f(field.axesAt(i)) * problem.leaning(i).cast<float>();
  const Laplacian laplacian(space);
  const bool scalar = field.components == 1 && space.kind() == SourceSpace::Kind::Mesh;
  Eigen::MatrixXf smoothed = Eigen::MatrixXf::Zero(field.gain.rows(), field.gain.cols());
  std::atomic<Index> done = 0;
  forEachBlock(field.gain.rows(), Laplacian::kLanes, job, [&](Index first, Index count) {
    for (int axis = 0; axis < (scalar ? 1 : 3); ++axis) {
      const auto weight = [&](Index column) {
        return depth[column / field.components] * (scalar ? 1 : axes(axis, column));
      };
      Laplacian::Functions values = Laplacian::Functions::Zero(Laplacian::kLanes, field.points());
      for (Index column = 0; column < field.gain.cols(); ++column) {
        values.col(column / field.components).head(count) +=
            weight(column) * field.gain.col(column).segment(first, count).array();
      }
      values = laplacian.solve(laplacian.solve(values, job), job);
      for (Index column = 0; column < field.gain.cols(); ++column) {
        smoothed.col(column).segment(first, count).array() +=
            weight(column) * values.col(column / field.components).head(count);
      }
    }
    job.report("Smoothing", static_cast<double>(done += count) / static_cast<double>(field.gain.rows()));
  });
  return smoothed;
}

Eigenbasis smoothBasis(const MethodInput& input, double depth) {
  const LeadField& field = input.problem.field();
  const Eigen::MatrixXf smoothed =
      smoothedGain(input.problem, input.space,
                   input.problem.depthPrior(depth, input.job).cwiseSqrt().cast<float>(), input.job);
  const Eigen::MatrixXf product = smoothed * field.gain.transpose();
  const double scale = static_cast<double>(input.problem.rank()) / product.trace();
  Eigenbasis basis{eigensystem(scale / 2 * (product + product.transpose()).cast<double>())};
  basis.system.values = basis.system.values.cwiseMax(0);
  basis.field = std::make_shared<LeadField>(
      LeadField{multiplyWide((scale * basis.system.vectors.transpose()).cast<float>(), smoothed, input.job),
                field.components, field.axes});
  return basis;
}

Solution solveLoreta(const MethodInput& input) {
  if (input.space.kind() == SourceSpace::Kind::Loose) {
    throw InputError(
        "LORETA smooths between neighbours on a regular grid, and these source points are not on one. Use a "
        "grid, or choose sLORETA or eLORETA.");
  }
  const double depth = input.parameters.value("depth");
  const auto basis =
      input.problem.keptBasis("smooth " + formatExact(depth), [&] { return smoothBasis(input, depth); });
  const ChosenRegularisation chosen = chooseRegularisation(input, basis->system, input.imaged.factor);
  const double regularisation = chosen.value;
  SpatialFilter filter = filterIn(*basis, (basis->system.values.array() + regularisation).inverse());
  filter.mixing.assign(input.problem.points(), input.problem.momentUnit() * Block::Identity());
  Solution solution{
      .filter = std::move(filter), .followsWindow = chosen.followsWindow, .regularisation = regularisation};
  solution.gram = std::make_shared<Eigensystem>(basis->system);
  solution.warnings = chosen.warnings;
  solution.leans = true;
  return solution;
}

}  // namespace

std::vector<Method> loretaMethods() {
  return {
      {.id = "loreta",
       .title = "LORETA",
       .family = "Minimum norm",
       .help = "The smoothest currents that explain the data. Sources at the brain's edge are drawn inwards.",
       .unit = std::string(kMomentUnit),
       .parameters = {regularisationParameter(), depthParameter("1")},
       .solve = solveLoreta,
       .references = {kPascualMarqui1994}}};
}

}  // namespace sourcescope
