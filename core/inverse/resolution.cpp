#include "core/inverse/resolution.h"

#include <algorithm>
#include <cmath>
#include "core/base/text.h"

namespace sourcescope {

namespace {

Eigen::VectorXd leadAlong(const InverseProblem& problem, Index point, const Eigen::Vector3d& direction) {
  return problem.field().at(point).cast<double>() * direction.head(problem.components());
}

Profile profileThrough(const Lattice& lattice, const Cell& centre, int axis, const Eigen::VectorXf& kernel,
                       double peak) {
  Profile profile;
  Cell cell = centre;
  for (cell[axis] = 0; cell[axis] < lattice.shape[axis]; ++cell[axis]) {
    if (const auto point = lattice.pointIn(cell)) {
      profile.offsets.push_back(lattice.spacing * (cell[axis] - centre[axis]));
      profile.values.push_back(kernel[*point] / peak);
    }
  }
  return profile;
}

// From the peak, at offset 0, to where the profile falls to a half.
double halfWidth(const Profile& profile, int step, bool& reachesEdge) {
  Index at = std::ranges::find(profile.offsets, 0.0) - profile.offsets.begin();
  for (; at + step >= 0 && at + step < std::ssize(profile.values); at += step) {
    const double next = profile.values[at + step];
    if (next >= 0.5) continue;
    const double share = (profile.values[at] - 0.5) / (profile.values[at] - next);
    return std::abs(std::lerp(profile.offsets[at], profile.offsets[at + step], share));
  }
  reachesEdge = true;
  return std::abs(profile.offsets[at]);
}

}  // namespace

Eigen::Vector3d strongestDirection(const InverseProblem& problem, Index point) {
  return blockEigensystem(problem.norms()[point], problem.components()).vectors.col(0);
}

Eigen::Vector3d componentsOf(const InverseProblem& problem, Index point, const Point& direction) {
  Eigen::Vector3d components = Eigen::Vector3d::Zero();
  components.head(problem.components()) =
      problem.field().axesAt(point).transpose().cast<double>() * direction.normalized();
  if (components.norm() < 1e-3) {
    if (problem.components() == 1)
      throw InputError(
          "The source is fixed at right angles to this orientation. Choose another orientation.");
    throw InputError("A radial dipole has no magnetic field outside a sphere. Choose another orientation.");
  }
  return components;
}

Eigen::VectorXf pointSpread(const SpatialFilter& filter, const InverseProblem& problem, Index point,
                            const Eigen::Vector3d& direction, const Job& job) {
  return filter.amplitude(leadAlong(problem, point, direction) / problem.momentUnit(), job);
}

Eigen::VectorXf beamResponse(const SpatialFilter& filter, const InverseProblem& problem, Index point,
                             const Job& job) {
  const Blocks forms = factorForms(problem.field(), filter.weights(point) / problem.momentUnit(), job);
  Eigen::VectorXf response(problem.points());
  for (Index i = 0; i < response.size(); ++i) {
    response[i] = static_cast<float>(
        std::sqrt(std::max(0.0, blockEigensystem(forms[i], problem.components()).values[0])));
  }
  return response;
}

Eigen::VectorXf noiseGain(const SpatialFilter& filter, const Job& job) {
  return filter.amplitude(Eigen::MatrixXd::Identity(filter.transform.cols(), filter.transform.cols()), job);
}

KernelShape measureKernel(const SourceSpace& space, const Eigen::VectorXf& kernel, Index point) {
  Index peak = 0;
  const double height = kernel.maxCoeff(&peak);
  const Point source = space.points.col(point);
  if (!(height > 0)) {
    throw InputError(concat("The sensors see nothing from ", formatPosition(source),
                            ", so it has no resolution kernel. Choose a point further from the centre."));
  }
  KernelShape shape{.peak = space.points.col(peak)};
  shape.peakError = (shape.peak - source).norm();
  const Eigen::VectorXd power = (kernel.cast<double>() / height).cwiseAbs2();
  shape.spread =
      std::sqrt((space.points.colwise() - source).colwise().squaredNorm().dot(power) / power.sum());
  if (!space.lattice) return shape;
  const Lattice& lattice = *space.lattice;
  double widths = 0;
  for (int axis = 0; axis < 3; ++axis) {
    shape.profiles.at(axis) = profileThrough(lattice, lattice.cellAt(source), axis, kernel, height);
    const Profile across = profileThrough(lattice, lattice.cellAt(shape.peak), axis, kernel, height);
    widths += halfWidth(across, -1, shape.widthReachesEdge) + halfWidth(across, 1, shape.widthReachesEdge);
  }
  shape.width = widths / std::max<Index>((lattice.shape.array() > 1).count(), 1);
  return shape;
}

}  // namespace sourcescope
