#include "core/cohort/morph.h"

#include <numbers>
#include <set>

#include "core/data/cortex.h"
#include "core/numeric/parallel.h"

namespace sourcescope {
namespace {

bool hasRegisteredSphere(const SourceSpace& space) {
  return space.cortex && space.cortex->own->sphere.cols() > 0 &&
         std::ranges::max(space.vertices) < space.cortex->own->size();
}

Points onUnitSphere(const SourceSpace& space) {
  Points points(3, space.size());
  for (Index i = 0; i < points.cols(); ++i)
    points.col(i) = space.cortex->own->sphere.col(space.vertices[i]).normalized();
  return points;
}

// So far that no point takes its value from the other hemisphere.
void moveHemispheresApart(Points& points, const SourceSpace& space, double by) {
  for (Index i = 0; i < points.cols(); ++i)
    points(0, i) += space.vertices[i] < space.cortex->own->leftCount ? -by : by;
}

Index nearestColumn(const Points& points, const Point& position, double& distance) {
  Index nearest = 0;
  distance = std::numeric_limits<double>::infinity();
  for (Index i = 0; i < points.cols(); ++i) {
    const double squared = (points.col(i) - position).squaredNorm();
    if (squared >= distance) continue;
    distance = squared;
    nearest = i;
  }
  distance = std::sqrt(distance);
  return nearest;
}

}  // namespace

Morph::Morph(const SourceSpace& own, const Anatomy& anatomy, const SourceSpace& common, const Job& job)
    : covered(Eigen::VectorXf::Ones(common.size())),
      rotation(anatomy.toMni.rotation().cast<float>()),
      bySphere(hasRegisteredSphere(own) && hasRegisteredSphere(common)) {
  sources_.setZero(kSources, common.size());
  weights_.setZero(kSources, common.size());
  if (const std::optional<Lattice>& maybeLattice = own.lattice; maybeLattice) {
    const Lattice& lattice = *maybeLattice;
    forEachBlock(common.size(), 512, job, [&](Index first, Index count) {
      for (Index point = first; point < first + count; ++point) {
        const Point position = anatomy.headOf(common.points.col(point));
        if (interpolate(point, lattice, position)) continue;
        double distance = 0;
        sources_(0, point) = static_cast<int>(nearestColumn(own.points, position, distance));
        weights_(0, point) = 1;
        covered[point] = distance < 1.5 * lattice.spacing ? 1 : 0;
      }
    });
    return;
  }
  Points from = bySphere ? onUnitSphere(own) : own.points;
  Points to = bySphere ? onUnitSphere(common) : common.points;
  for (Index i = 0; i < from.cols() && !bySphere; ++i) from.col(i) = anatomy.mniOf(own.points.col(i));
  if (own.cortex && common.cortex) {
    moveHemispheresApart(from, own, 2);
    moveHemispheresApart(to, common, 2);
  }
  const double apartOnSphere = std::sqrt(8 * std::numbers::pi / static_cast<double>(own.size()));
  blendNearest(from, to, bySphere ? 2.5 * apartOnSphere : std::max(2 * own.spacing(), 12 * kMillimetre), job);
}

bool Morph::interpolate(Index point, const Lattice& lattice, const Point& position) {
  const Eigen::Array3d exact = (position - lattice.corner) / lattice.spacing;
  const Eigen::Array3d share = exact - exact.floor();
  for (int corner = 0; corner < kSources; ++corner) {
    const Cell step(corner % 2, corner / 2 % 2, corner / 4);
    if (const auto source = lattice.pointIn(exact.floor().cast<int>().matrix() + step)) {
      sources_(corner, point) = static_cast<int>(*source);
      weights_(corner, point) = static_cast<float>((step.array() == 1).select(share, 1 - share).prod());
    }
  }
  const float sum = weights_.col(point).sum();
  weights_.col(point) *= sum > 0.01F ? 1 / sum : 0;
  return sum > 0.01F;
}

void Morph::blendNearest(const Points& own, const Points& common, double reach, const Job& job) {
  constexpr Index kBlended = 3;
  const PointIndex index(own, reach);
  forEachBlock(common.cols(), 512, job, [&](Index first, Index count) {
    std::vector<std::pair<double, Index>> near;
    for (Index point = first; point < first + count; ++point) {
      near.clear();
      for (const std::span<const int> run : index.candidates(common.col(point))) {
        for (const int source : run) {
          if (const double distance = (own.col(source) - common.col(point)).norm(); distance < reach)
            near.emplace_back(distance, source);
        }
      }
      if (near.empty()) {
        covered[point] = 0;
        double distance = 0;
        const Index source = nearestColumn(own, common.col(point), distance);
        near.emplace_back(distance, source);
      }
      const Index taken = std::min(kBlended, std::ssize(near));
      std::ranges::partial_sort(near, near.begin() + taken);
      for (Index i = 0; i < taken; ++i) {
        sources_(i, point) = static_cast<int>(near[i].second);
        weights_(i, point) = static_cast<float>(std::pow(near[i].first / reach + 1e-4, -2));
      }
      weights_.col(point) /= weights_.col(point).sum();
    }
  });
}

Eigen::MatrixXf Morph::apply(const Eigen::MatrixXf& values, int components) const {
  Eigen::MatrixXf moved(components * sources_.cols(), values.cols());
  for (Index column = 0; column < values.cols(); ++column) {
    for (int component = 0; component < components; ++component) {
      const float* own = values.col(column).data() + component;
      for (Index point = 0; point < sources_.cols(); ++point) {
        float sum = 0;
        for (int i = 0; i < kSources; ++i)
          sum += weights_(i, point) * own[Index{components} * sources_(i, point)];
        moved(components * point + component, column) = sum;
      }
    }
  }
  return moved;
}

std::vector<Index> Morph::ownPointsOf(const std::vector<Index>& common) const {
  std::set<Index> own;
  for (const Index point : common) {
    Index strongest = 0;
    weights_.col(point).maxCoeff(&strongest);
    own.insert(sources_(strongest, point));
  }
  return {own.begin(), own.end()};
}

}  // namespace sourcescope
