#include "core/trust/confidence.h"

#include "core/inverse/dipole_fit.h"
#include "core/numeric/random.h"
#include "core/numeric/statistics.h"
#include "core/trust/spatial_modes.h"

namespace sourcescope {
namespace {

// Dipoles at source points, closely about one place and thinly elsewhere, beside the fields of some others.
class Candidates {
 public:
  Candidates(const SearchSpace& space, const Point& position, const Eigen::MatrixXf& others)
      : components_(space.problem().components()) {
    const Points& all = space.sources().points;
    std::vector<Index> near;
    for (Index i = 0; i < all.cols(); ++i) {
      if ((all.col(i) - position).norm() < 22 * kMillimetre) near.push_back(i);
    }
    std::vector<Index> chosen{space.sources().nearest(position)};
    for (const Index i : subsample(std::ssize(near), 400)) chosen.push_back(near[i]);
    std::ranges::copy(subsample(all.cols(), 1000), std::back_inserter(chosen));
    points_ = all(Eigen::all, chosen);
    bases_.resize(space.problem().rank(), components_ * points_.cols());
    for (Index i = 0; i < points_.cols(); ++i)
      bases_.middleCols(i * components_, components_) = space.problem().field().at(chosen[i]);
    if (others.cols() > 0) bases_ -= others * (others.transpose() * bases_);
    for (Index i = 0; i < points_.cols(); ++i) {
      auto own = bases_.middleCols(i * components_, components_);
      Block norm = Block::Zero();
      norm.topLeftCorner(components_, components_) = own.transpose().lazyProduct(own).cast<double>();
      own = own.lazyProduct(blockPower(norm, components_, Power::InverseRoot)
                                .topLeftCorner(components_, components_)
                                .cast<float>())
                .eval();
    }
  }

  /// Orthonormal. The first is that of the point nearest to the place.
  [[nodiscard]] auto basis(Index candidate) const {
    return bases_.middleCols(candidate * components_, components_);
  }
  [[nodiscard]] Point position(Index candidate) const { return points_.col(candidate); }

  /// The best for each column.
  [[nodiscard]] std::vector<Index> fit(const Eigen::MatrixXf& fields) const {
    const Eigen::MatrixXf readings = bases_.transpose() * fields;
    std::vector<Index> best(fields.cols());
    for (Index i = 0; i < fields.cols(); ++i)
      readings.col(i).reshaped(components_, points_.cols()).colwise().squaredNorm().maxCoeff(&best[i]);
    return best;
  }

  /// The field of some dipoles anywhere, of about unit power.
  [[nodiscard]] Eigen::VectorXf background(Random& random) const {
    constexpr int kDipoles = 8;
    const Index spread = std::min<Index>(bases_.cols(), components_ * Index{1000});
    Eigen::VectorXf sum = Eigen::VectorXf::Zero(bases_.rows());
    for (int i = 0; i < kDipoles; ++i) {
      const auto column = static_cast<Index>(random.uniform() * static_cast<double>(spread));
      sum +=
          static_cast<float>(random.normal() / std::sqrt(kDipoles)) * bases_.col(bases_.cols() - 1 - column);
    }
    return sum;
  }

 private:
  int components_;
  Points points_;
  Eigen::MatrixXf bases_;
};

}  // namespace

double noisePower(const PreparedData& data) {
  return data.noiseSource == NoiseSource::Assumed ? 0 : data.noiseFactor.squaredNorm();
}

double beyondNoise(double residual, double noise, Index rank) {
  return std::max(0.0, residual - noise * (1.1 + 2 * std::sqrt(2.0 / static_cast<double>(rank))));
}

// The sizes are those that `scripts/score coverage` measures in other heads than the one that is assumed.
double headError(const Recording& recording, const PreparedData& data, const HeadModel& head,
                 const Point& position, bool standardElectrodes) {
  Point towardsSensors = Point::Zero();
  bool meg = false;
  for (const Index row : data.used) {
    const Channel& channel = recording.channels[data.channels[row]];
    towardsSensors += (channel.position.value_or(head.scalp.centre) - head.scalp.centre).normalized();
    meg = meg || isMeg(channel.type);
  }
  // From 0 under the middle of the sensors to 1 at the floor of the brain, whose shape they say nothing of.
  const double height = towardsSensors.normalized().dot(position - head.scalp.centre) / head.scalp.radius;
  const double uncovered = std::clamp((0.7 - height) / 1.2, 0.0, 1.0);
  const bool ownHead = head.kind == HeadKind::Bem || head.kind == HeadKind::MriBem;
  const bool sphere = !head.skull || head.kind == HeadKind::Overlapping;
  double model = meg ? 2 + 3 * uncovered : (sphere ? 1.3 : 1) * (3.1 + 3.8 * uncovered);
  // Few electrodes give the head's shape poorly, and average its errors less.
  if (!meg) model *= std::clamp(std::pow(64 / static_cast<double>(data.used.size()), 0.12), 0.9, 1.3);
  // What is left in a measured head is its coregistration and the skull's conductivity.
  if (ownHead) model = meg ? 2 : 3;
  return std::hypot(model, standardElectrodes && !meg ? 4.5 : 0) * kMillimetre;
}

double radius95(const SearchSpace& space, const LocalisedSource& source, Index draws) {
  const PreparedData& data = space.data();
  Eigen::MatrixXd others(data.rank(), 0);
  if (source.others.cols() > 0) others = orthonormalBasis(space.fieldAt(source.others).gain.cast<double>());
  const Candidates candidates(space, source.position, others.cast<float>());
  Eigen::MatrixXd beside = source.factor;
  if (others.cols() > 0) beside -= others * (others.transpose() * source.factor);
  // Of a window, the field that goes with the time course at this place.
  const Eigen::MatrixXd courses = candidates.basis(0).cast<double>().transpose() * beside;
  const Eigen::VectorXd course =
      courses.transpose() * eigensystem(courses * courses.transpose()).vectors.col(0);
  const Eigen::VectorXd field = beside * course.normalized();
  const double size = field.norm() > 0 ? field.norm() : 1;
  const Eigen::VectorXf unit = (field / size).cast<float>();
  const Index bestFit = candidates.fit(unit).front();
  const auto best = candidates.basis(bestFit);
  const Eigen::VectorXf fitted = best * (best.transpose() * unit);

  // A window averages noise away, which shows in what the fit leaves.
  const double residual = (unit - fitted).squaredNorm();
  const double known = noisePower(data) / (size * size);
  const double noise = std::min(known, 3 * residual);
  const auto unexplained = static_cast<float>(std::sqrt(beyondNoise(residual, noise, data.rank())));
  Random random(1);
  Eigen::MatrixXf fields = fitted.replicate(1, draws);
  if (noise > 0)
    fields +=
        (std::sqrt(noise / known) / size * data.noiseFactor * random.normals(data.noiseFactor.cols(), draws))
            .cast<float>();
  for (auto one : fields.colwise()) one += unexplained * candidates.background(random);

  constexpr Index kHeadsEach = 10;

  const double error = std::hypot(source.headError, space.sources().spacing() / std::sqrt(12));
  // As far as the head's error explains the gap between the peak and the dipole, either may be the nearer.
  const Point gap = candidates.position(bestFit) - source.position;
  const Point centre = source.position + gap.normalized() * std::min(gap.norm() / 2, source.headError);
  Eigen::VectorXd distances(draws * kHeadsEach);
  Index next = 0;
  for (const Index fit : candidates.fit(fields)) {
    for (Index i = 0; i < kHeadsEach; ++i)
      distances[next++] = (candidates.position(fit) + error * random.normals(3, 1) - centre).norm();
  }
  return quantile(std::move(distances), 0.95);
}

double radius95(const SourceSpace& space, const Point& position, const std::vector<Index>& resampled,
                double headError) {
  constexpr Index kHeadsEach = 10;
  const double error = std::hypot(headError, space.spacing() / std::sqrt(12));
  Random random(1);
  Eigen::VectorXd distances(kHeadsEach * std::ssize(resampled));
  for (Index i = 0; i < distances.size(); ++i)
    distances[i] =
        (space.points.col(resampled[i / kHeadsEach]) + error * random.normals(3, 1) - position).norm();
  return quantile(std::move(distances), 0.95);
}

}  // namespace sourcescope
