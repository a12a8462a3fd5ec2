#include "core/inverse/regularisation.h"

#include <algorithm>
#include <cmath>

namespace sourcescope {

namespace {

constexpr double kLeastExponent = -6;
constexpr double kGreatestExponent = 2;
constexpr Index kCurveSteps = 161;

// Hansen's closed form, from ρ = residual², η = norm² and η′ = dη/dλ².
double lCurveBend(double value, double rho, double eta, double slope) {
  const double along = value * eta;
  return -rho * eta * (rho * eta + value * slope * (rho + along)) /
         (slope * std::pow(rho * rho + along * along, 1.5));
}

}  // namespace

RegularisationCurve regularisationCurve(const Eigensystem& gram, const Eigen::MatrixXd& factor) {
  const Eigen::ArrayXd power = (gram.vectors.transpose() * factor).rowwise().squaredNorm();
  const Eigen::ArrayXd spectrum = gram.values;
  RegularisationCurve curve;
  curve.values = Eigen::pow(10.0, Eigen::ArrayXd::LinSpaced(kCurveSteps, kLeastExponent, kGreatestExponent));
  curve.residual = curve.norm = curve.gcv = Eigen::VectorXd::Zero(kCurveSteps);
  double sharpest = -std::numeric_limits<double>::infinity();
  curve.lCurveCorner = curve.values[kCurveSteps - 1];
  for (Index step = 0; step < kCurveSteps; ++step) {
    const double value = curve.values[step];
    const Eigen::ArrayXd inverse = (spectrum + value).inverse();
    const double rho = value * value * (inverse.square() * power).sum();
    const double eta = (spectrum * inverse.square() * power).sum();
    curve.residual[step] = std::sqrt(rho);
    curve.norm[step] = std::sqrt(eta);
    curve.gcv[step] = static_cast<double>(power.size()) * rho / std::pow(value * inverse.sum(), 2);
    const double bend = lCurveBend(value, rho, eta, -2 * (spectrum * inverse.cube() * power).sum());
    if (bend > sharpest) {
      sharpest = bend;
      curve.lCurveCorner = value;
    }
  }
  Index best = 0;
  curve.gcv.minCoeff(&best);
  curve.gcvMinimum = curve.values[best];
  // At the noise level the estimate of SNR² is itself noise; this is about its standard error.
  constexpr double kLeastSnrSquared = 0.1;
  curve.fromSnr = std::max(1 / std::max(power.mean() - 1, kLeastSnrSquared), curve.values[0]);
  return curve;
}

Parameter regularisationParameter() {
  return {.id = "reg",
          .title = "Regularisation λ²",
          .help = "λ² = 1/SNR². Higher values give smoother maps with less noise.",
          .kind = Parameter::Kind::Logarithmic,
          .initial = "0.1111111111111111",
          .lowest = 1e-12,
          .highest = 1e6,
          .choices = {{"snr", "From the SNR"}, {"l-curve", "L-curve corner"}, {"gcv", "Cross-validation"}}};
}

double chooseRegularisation(const Parameters& parameters, const RegularisationCurve& curve) {
  if (parameters.is("reg", "l-curve")) return curve.lCurveCorner;
  if (parameters.is("reg", "gcv")) return curve.gcvMinimum;
  return parameters.number("reg").value_or(curve.fromSnr);
}

}  // namespace sourcescope
