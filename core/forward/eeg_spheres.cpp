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

}  // namespace

BergModel::BergModel(const Points& electrodes, const Sphere& scalp, double conductivity,
                     std::vector<BergDipole> dipoles)
    : scalp_(scalp),
      directions_(radialDirections(electrodes, scalp)),
      scale_(potentialScale(scalp, conductivity)),
      dipoles_(std::move(dipoles)) {}

// On the unit sphere, with d = e − r₀: V = m · (2 d / |d|³ + (e + d / |d|) / (|d| + e · d)).
Eigen::MatrixXf BergModel::gain(const Points& points) const {
  Eigen::MatrixXf potentials(directions_.rows(), 3 * points.cols());
  for (Index point = 0; point < points.cols(); ++point) {
    const Point source = (points.col(point) - scalp_.centre) / scalp_.radius;
    for (Index electrode = 0; electrode < directions_.rows(); ++electrode) {
      const Point e = directions_.row(electrode);
      Point sum = Point::Zero();
      for (const BergDipole& dipole : dipoles_) {
        const Point d = e - dipole.eccentricity * source;
        const double distance = d.norm();
        const double inverse = 1 / distance;
        sum += dipole.magnitude *
               (2 * inverse * inverse * inverse * d + (e + inverse * d) / (distance + e.dot(d)));
      }
      potentials.block<1, 3>(electrode, 3 * point) = (scale_ * sum).cast<float>();
    }
  }
  return potentials;
}

SeriesModel::SeriesModel(const Points& electrodes, const Sphere& scalp, const Shells& shells)
    : scalp_(scalp),
      directions_(radialDirections(electrodes, scalp)),
      coefficients_(potentialScale(scalp, shells.conductivities.back()) * seriesCoefficients(shells, 3000)) {}

// Pₙ¹ t̂₀ = Pₙ′ (e − cos θ r̂₀) has no singular direction, so the centre needs no care.
Eigen::MatrixXf SeriesModel::gain(const Points& points) const {
  const Index size = directions_.rows();
  Eigen::MatrixXf potentials(size, 3 * points.cols());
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
          ((radialSum - cosine * slopeSum) * radial[axis] + slopeSum * directions_.col(axis)).cast<float>();
    }
  }
  return potentials;
}

}  // namespace sourcescope
