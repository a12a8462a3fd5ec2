#include "core/inverse/search_space.h"

#include <algorithm>

#include "core/numeric/tile_products.h"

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
  const Index channels = whitener_.cols();
  panels_.setZero(kPanelRows, (whitener_.rows() + kPanelRows - 1) / kPanelRows * channels);
  for (Index first = 0; first < whitener_.rows(); first += kPanelRows) {
    const Index rows = std::min<Index>(kPanelRows, whitener_.rows() - first);
    panels_.block(0, first / kPanelRows * channels, rows, channels) = whitener_.middleRows(first, rows);
  }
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
  if (head_.onlyAt) return false;
  for (int axis = 0; axis < 3; ++axis) {
    const Point step = 0.5 * kMillimetre * Point::Unit(axis);
    if (!contains(position + step) || !contains(position - step)) return true;
  }
  return false;
}

LeadField SearchSpace::fieldAt(const Points& points) const {
  Points normals(3, fixedOrientations() ? points.cols() : 0);
  for (Index i = 0; i < normals.cols(); ++i)
    normals.col(i) = problem_.field().axes.col(sources_.nearest(points.col(i))).cast<double>();
  LeadField field = problem_.components() == 3
                        ? fullLeadField(head_, points)
                        : computeLeadField(head_, points, problem_.components(), normals);
  field.gain = whitener_ * field.gain;
  return field;
}

Eigen::MatrixXd SearchSpace::cartesianAt(const Points& points) const {
  return whiten(head_.gain(points));
}

Eigen::MatrixXd SearchSpace::whiten(const Eigen::MatrixXf& gain) const {
  Eigen::MatrixXd whitened(whitener_.rows(), gain.cols());
  Eigen::Matrix<float, kPanelRows, 3> product;
  for (Index first = 0; first < whitened.rows(); first += kPanelRows) {
    const Index rows = std::min<Index>(kPanelRows, whitened.rows() - first);
    for (Index column = 0; column < gain.cols(); column += 3) {
      multiplyPanel(panels_.col(first / kPanelRows * gain.rows()).data(), gain.rows(),
                    gain.col(column).data(), product.data());
      whitened.block(first, column, rows, 3) = product.topRows(rows).cast<double>();
    }
  }
  return whitened;
}

}  // namespace sourcescope
