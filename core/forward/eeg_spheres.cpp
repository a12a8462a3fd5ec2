#include "core/forward/eeg_spheres.h"

#include <numbers>

namespace sourcescope {
namespace {

Eigen::ArrayX3d radialDirections(const Points& electrodes, const Sphere& scalp) {
  return (electrodes.colwise() - scalp.centre).colwise().normalized().transpose();
}

double potentialScale(const Sphere& scalp, double conductivity) {
  return 1 / (4 * std::numbers::pi * conductivity * scalp.radius * scalp.radius);
}

// With d = e − r₀: V = m · (2 d / |d|³ + (e + d / |d|) / (|d| + e · d)).
Point onUnitSphere(const std::vector<BergDipole>& dipoles, const Point& e, const Point& source) {
  Point sum = Point::Zero();
  for (const BergDipole& dipole : dipoles) {
    const Point d = e - dipole.eccentricity * source;
    const double distance = d.norm();
    const double inverse = 1 / distance;
    sum +=
        dipole.magnitude * (2 * inverse * inverse * inverse * d + (e + inverse * d) / (distance + e.dot(d)));
  }
  return sum;
}

// The sums Σ cₙ fⁿ⁻¹ Pₙ and Σ cₙ fⁿ⁻¹ Pₙ′ / n for a cubic cₙ are derivatives by f of the generating functions
// g = Σ fⁿ Pₙ(x) = (1 − 2 f x + f²)^(−1/2) and g³ = Σ fⁿ⁻¹ Pₙ′(x).
Point onUnitSphere(const SunParameters& sun, const Point& e, const Point& source) {
  const double f = source.norm();
  const Point radial = f > 0 ? Point(source / f) : e;
  const double x = e.dot(radial);
  const double distance = (e - source).norm();
  const double g = 1 / distance;
  const double g3 = g * g * g;
  const double g5 = g3 * g * g;
  const double u = x - f;
  const double u2 = u * u * g * g;
  const auto& a = sun.cubic;
  double radialSum = a[0] * (2 * x - f) * g * g / (1 + g) + a[1] * g3 * u + a[2] * f * g3 * (3 * u2 - 1) +
                     a[3] * f * f * g5 * u * (15 * u2 - 9);
  double slopeSum = a[0] * (1 + g) / (distance + 1 - f * x) + a[1] * g3 + a[2] * f * 3 * g5 * u +
                    a[3] * f * f * g5 * (15 * u2 - 3);
  double previous = 1;
  double legendre = x;
  double slope = 1;
  double power = 1;
  double n = 1;
  for (const double correction : sun.corrections) {
    radialSum += correction * power * legendre;
    slopeSum += correction * power / n * slope;
    slope = x * slope + (n + 1) * legendre;
    previous = std::exchange(legendre, ((2 * n + 1) * x * legendre - n * previous) / (n + 1));
    power *= f;
    ++n;
  }
  return (radialSum - x * slopeSum) * radial + slopeSum * e;
}

}  // namespace

ClosedFormModel::ClosedFormModel(const Points& electrodes, std::vector<Sphere> scalps, double conductivity,
                                 double brain, ShellApproximation approximation)
    : scalps_(std::move(scalps)),
      directions_(3, electrodes.cols()),
      conductivity_(conductivity),
      brain_(brain),
      approximation_(std::move(approximation)) {
  for (Index i = 0; i < electrodes.cols(); ++i)
    directions_.col(i) = (electrodes.col(i) - scalps_[i].centre).normalized();
}

Eigen::MatrixXf ClosedFormModel::gain(const Points& points) const {
  Eigen::MatrixXf potentials(directions_.cols(), 3 * points.cols());
  const auto fill = [&](const auto& approximation) {
    for (Index electrode = 0; electrode < directions_.cols(); ++electrode) {
      const Sphere& scalp = scalps_[electrode];
      const double scale = potentialScale(scalp, conductivity_);
      const double inverseRadius = 1 / scalp.radius;
      for (Index point = 0; point < points.cols(); ++point) {
        Point source = (points.col(point) - scalp.centre) * inverseRadius;
        double moment = 1;
        if (source.squaredNorm() > brain_ * brain_) {
          const double reach = source.norm();
          moment = std::min(1.0, 1 / reach);
          source *= std::min(brain_, 1 / reach) / reach;
        }
        potentials.block<1, 3>(electrode, 3 * point) =
            (scale * moment * onUnitSphere(approximation, directions_.col(electrode), source))
                .template cast<float>();
      }
    }
  };
  std::visit(fill, approximation_);
  return potentials;
}

SeriesModel::SeriesModel(const Points& electrodes, const Sphere& scalp, const Shells& shells)
    : scalp_(scalp),
      directions_(radialDirections(electrodes, scalp)),
      coefficients_(potentialScale(scalp, shells.conductivities.back()) * seriesCoefficients(shells, 3000)) {}

Eigen::MatrixXf SeriesModel::gain(const Points& points) const {
  return preciseGain(points).cast<float>();
}

// Pₙ¹ t̂₀ = Pₙ′ (e − cos θ r̂₀) has no singular direction, so the centre needs no care.
Eigen::MatrixXd SeriesModel::preciseGain(const Points& points) const {
  const Index size = directions_.rows();
  Eigen::MatrixXd potentials(size, 3 * points.cols());
  for (Index point = 0; point < points.cols(); ++point) {
    const Point source = (points.col(point) - scalp_.centre) / scalp_.radius;
    const Point radial = source.normalized();
    const Eigen::ArrayXd cosine = directions_.matrix() * radial;
    Eigen::ArrayXd previous = Eigen::ArrayXd::Ones(size);
    Eigen::ArrayXd legendre = cosine;
    Eigen::ArrayXd slope = previous;
    Eigen::ArrayXd radialSum = Eigen::ArrayXd::Zero(size);
    Eigen::ArrayXd slopeSum = radialSum;
    double power = 1;
    for (Index term = 0; term < coefficients_.size(); ++term, power *= source.norm()) {
      const auto n = static_cast<double>(term + 1);
      const double weight = coefficients_[term] * power;
      if (weight < 1e-9 * coefficients_[0]) break;
      radialSum += weight * legendre;
      slopeSum += weight / n * slope;
      slope = cosine * slope + (n + 1) * legendre;
      previous = (2 * n + 1) / (n + 1) * cosine * legendre - n / (n + 1) * previous;
      previous.swap(legendre);
    }
    for (Index axis = 0; axis < 3; ++axis) {
      potentials.col(3 * point + axis) =
          (radialSum - cosine * slopeSum) * radial[axis] + slopeSum * directions_.col(axis);
    }
  }
  return potentials;
}

}  // namespace sourcescope
