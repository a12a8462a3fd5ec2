#include "core/inverse/search_space.h"

#include <algorithm>

namespace sourcescope {

namespace {

constexpr double kRoundingSlack = 1e-9;

bool besideLattice(const Lattice& lattice, const Point& position) {
  const Eigen::Array3d exact = (position - lattice.corner) / lattice.spacing;
  const Cell low = (exact + 1e-6).floor().cast<int>();
  const Cell span = (exact - 1e-6).ceil().cast<int>().matrix() - low;
  for (int corner = 0; corner < 8; ++corner) {
    if (lattice.pointIn(low + span.cwiseProduct(Cell(corner % 2, corner / 2 % 2, corner / 4)))) return true;
  }
  return false;
}

}  // namespace

SearchSpace::SearchSpace(const InverseProblem& problem, const PreparedData& data, const HeadModel& head,
                         const SourceSpace& sources, const std::optional<Box>& region)
    : problem_(problem),
      data_(data),
      head_(head),
      sources_(sources),
      whitener_((problem.momentUnit() * data.whitener).cast<float>()),
      reach_(std::max(head.gridRadius,
                      (sources.points.colwise() - head.interior.centre).colwise().norm().maxCoeff())),
      bounds_{head.interior.centre.array() - reach_, head.interior.centre.array() + reach_} {
  if (region) bounds_ = {bounds_.low.cwiseMax(region->low), bounds_.high.cwiseMin(region->high)};
}

bool SearchSpace::contains(const Point& position) const {
  return (position - bounds_.low).minCoeff() > -kRoundingSlack &&
         (position - bounds_.high).maxCoeff() < kRoundingSlack &&
         (position - head_.interior.centre).norm() < reach_ + kRoundingSlack &&
         (!sources_.lattice || besideLattice(*sources_.lattice, position)) &&
         (reach_ > head_.gridRadius ? head_.contains(position) : head_.inBrain(position));
}

Point SearchSpace::confine(const Point& inside, const Point& wanted) const {
  if (contains(wanted)) return wanted;
  const Point offset = wanted - head_.interior.centre;
  Point beyond = head_.interior.centre + offset * std::min(1.0, reach_ / offset.norm());
  beyond = beyond.cwiseMax(bounds_.low).cwiseMin(bounds_.high);
  if (contains(beyond)) return beyond;
  Point within = inside;
  for (int halving = 0; halving < 12; ++halving) {
    const Point middle = (within + beyond) / 2;
    (contains(middle) ? within : beyond) = middle;
  }
  return within;
}

bool SearchSpace::atEdge(const Point& position) const {
  for (int axis = 0; axis < 3; ++axis) {
    const Point step = 0.5 * kMillimetre * Point::Unit(axis);
    if (!contains(position + step) || !contains(position - step)) return true;
  }
  return false;
}

LeadField SearchSpace::fieldAt(const Points& points) const {
  LeadField field = computeLeadField(head_, points);
  field.gain = whitener_ * field.gain;
  return field;
}

Eigen::MatrixXd SearchSpace::cartesianAt(const Points& points) const {
  const Eigen::MatrixXf gain = head_.gain(points);
  if (points.cols() > 1) return (whitener_ * gain).eval().cast<double>();
  // A matrix product would first copy the whitener, which takes longer than these three.
  Eigen::MatrixXf whitened(whitener_.rows(), gain.cols());
  for (Index i = 0; i < gain.cols(); ++i) whitened.col(i).noalias() = whitener_ * gain.col(i);
  return whitened.cast<double>();
}

}  // namespace sourcescope
