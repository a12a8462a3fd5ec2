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
  const int directions = scalar ? 1 : 3;
  if (scalar) axes.setOnes(3, field.points());
  for (Index column = 0; column < axes.cols(); ++column) axes.col(column) *= depth[column / field.components];

  Eigen::MatrixXf smoothed = largeMatrix(field.gain.rows(), field.gain.cols());
  std::atomic<Index> done = 0;
  forEachBlock(field.gain.rows(), Laplacian::kLanes, job, [&](Index first, Index count) {
    std::vector<Laplacian::Functions> values(directions,
                                             Laplacian::Functions::Zero(Laplacian::kLanes, field.points()));
    Eigen::Array<float, Laplacian::kLanes, 1> lanes = Eigen::Array<float, Laplacian::kLanes, 1>::Zero();
    for (Index column = 0; column < field.gain.cols(); ++column) {
      lanes.head(count) = field.gain.col(column).segment(first, count);
      for (int axis = 0; axis < directions; ++axis)
        values[axis].col(column / field.components) += axes(axis, column) * lanes;
    }
    for (Laplacian::Functions& along : values) along = laplacian.solve(laplacian.solve(along, job), job);
    for (Index column = 0; column < field.gain.cols(); ++column) {
      lanes.setZero();
      for (int axis = 0; axis < directions; ++axis)
        lanes += axes(axis, column) * values[axis].col(column / field.components);
      smoothed.col(column).segment(first, count) = lanes.head(count);
    }
    job.report("Smoothing", static_cast<double>(done += count) / static_cast<double>(field.gain.rows()));
  });
  return smoothed;
}

Eigenbasis smoothBasis(const MethodInput& input, double depth) {
  const LeadField& field = input.problem.field();
  Eigen::MatrixXf smoothed =
      smoothedGain(input.problem, input.space,
                   input.problem.depthPrior(depth, input.job).cwiseSqrt().cast<float>(), input.job);
  std::array<Eigen::MatrixXf, 8> parts;
  forEachBlock(std::ssize(parts), 1, input.job, [&](Index part, Index) {
    const Index first = smoothed.cols() * part / std::ssize(parts);
    const Index count = smoothed.cols() * (part + 1) / std::ssize(parts) - first;
    parts.at(part) = smoothed.middleCols(first, count) * field.gain.middleCols(first, count).transpose();
  });
  Eigen::MatrixXd product = Eigen::MatrixXd::Zero(smoothed.rows(), smoothed.rows());
  for (const Eigen::MatrixXf& part : parts) product += part.cast<double>();
  const double scale = static_cast<double>(input.problem.rank()) / product.trace();
  Eigenbasis basis{eigensystem(scale / 2 * (product + product.transpose()))};
  basis.system.values = basis.system.values.cwiseMax(0);
  multiplyInPlace((scale * basis.system.vectors.transpose()).cast<float>(), smoothed, input.job);
  basis.field = std::make_shared<LeadField>(LeadField{std::move(smoothed), field.components, field.axes});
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
