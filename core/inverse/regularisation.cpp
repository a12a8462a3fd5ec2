#include "core/inverse/regularisation.h"

#include <algorithm>
#include <cmath>
#include "core/base/text.h"
#include "core/inverse/method.h"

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

std::optional<Index> cornerOf(const Eigen::VectorXd& bends) {
  std::optional<Index> corner;
  for (Index step = 1; step + 1 < bends.size(); ++step) {
    const double bend = bends[step];
    const bool sharpest =
        bend > (corner ? bends[*corner] : 0) && bend >= bends[step - 1] && bend >= bends[step + 1];
    if (sharpest && bends.head(step).minCoeff() < bend / 2 &&
        bends.tail(bends.size() - step).minCoeff() < bend / 2)
      corner = step;
  }
  return corner;
}

// At the noise level the estimate of SNR² is itself noise; this is about its standard error.
double overSquaredSnr(double whitenedPower) {
  constexpr double kLeastSnrSquared = 0.1;
  return 1 / std::max(whitenedPower - 1, kLeastSnrSquared);
}

}  // namespace

RegularisationCurve regularisationCurve(const Eigensystem& gram, const Eigen::MatrixXd& factor) {
  const Eigen::ArrayXd power = (gram.vectors.transpose() * factor).rowwise().squaredNorm();
  const Eigen::ArrayXd spectrum = gram.values;
  RegularisationCurve curve;
  curve.values = Eigen::pow(10.0, Eigen::ArrayXd::LinSpaced(kCurveSteps, kLeastExponent, kGreatestExponent));
  curve.residual = curve.norm = curve.gcv = Eigen::VectorXd::Zero(kCurveSteps);
  double sharpest = -std::numeric_limits<double>::infinity();
  curve.sharpestBend = curve.values[kCurveSteps - 1];
  Eigen::VectorXd bends(kCurveSteps);
  for (Index step = 0; step < kCurveSteps; ++step) {
    const double value = curve.values[step];
    const Eigen::ArrayXd inverse = (spectrum + value).inverse();
    const double rho = value * value * (inverse.square() * power).sum();
    const double eta = (spectrum * inverse.square() * power).sum();
    curve.residual[step] = std::sqrt(rho);
    curve.norm[step] = std::sqrt(eta);
    curve.gcv[step] = static_cast<double>(power.size()) * rho / std::pow(value * inverse.sum(), 2);
    const double bend = bends[step] =
        lCurveBend(value, rho, eta, -2 * (spectrum * inverse.cube() * power).sum());
    if (bend > sharpest) {
      sharpest = bend;
      curve.sharpestBend = value;
    }
  }
  if (const auto corner = cornerOf(bends)) curve.lCurveCorner = curve.values[*corner];
  Index best = 0;
  curve.gcv.minCoeff(&best);
  curve.gcvMinimum = curve.values[best];
  curve.fromSnr = std::max(overSquaredSnr(power.mean()), curve.values[0]);
  return curve;
}

Setting regularisationParameter() {
  return {.id = "reg",
          .title = "Regularisation λ²",
          .help = "λ² = 1/SNR². Higher values give smoother maps with less noise.",
          .kind = Setting::Kind::Logarithmic,
          .initial = "0.1111111111111111",
          .lowest = 1e-12,
          .highest = 1e6,
          .choices = {{"auto", "Automatic"},
                      {"snr", "From the SNR"},
                      {"l-curve", "L-curve corner"},
                      {"gcv", "Cross-validation"}}};
}

double automaticRegularisation(const PreparedData& data, const Rules& rules) {
  if (data.noiseSource == NoiseSource::Assumed) return rules.modelError;
  // The filter serves the flanks and the weaker responses too, so it is made for half the greatest amplitude.
  return std::max(overSquaredSnr(1 + (data.peakPower - 1) / 4), rules.modelError);
}

ChosenRegularisation chooseRegularisation(const MethodInput& input, const Eigensystem& gram,
                                          const Eigen::MatrixXd& factor) {
  const Parameters& parameters = input.parameters;
  if (const auto given = parameters.number("reg")) return {*given};
  const bool asFirst = input.rules.firstEdition();
  const double automatic = automaticRegularisation(input.data, input.rules);
  if (parameters.is("reg", "auto") && !asFirst) return {automatic};
  const RegularisationCurve curve = regularisationCurve(gram, factor);
  ChosenRegularisation chosen{parameters.is("reg", "gcv") ? curve.gcvMinimum : curve.fromSnr, true};
  if (parameters.is("reg", "l-curve")) {
    chosen.value = asFirst ? curve.sharpestBend : curve.lCurveCorner.value_or(automatic);
    if (!curve.lCurveCorner) {
      chosen.warnings.push_back(concat("The L-curve has no corner, so ",
                                       asFirst ? "the end of its range" : "the automatic λ²",
                                       " is used: ", chosen.value, "."));
    }
  } else if (!parameters.is("reg", "gcv") && input.data.noiseSource == NoiseSource::Assumed && !asFirst) {
    return {automatic,
            false,
            {concat("Assumed noise gives no SNR, so the automatic λ² is used: ", automatic, ".")}};
  }
  return chosen;
}

ChosenRegularisation sparseRegularisation(const MethodInput& input, const Eigensystem& gram,
                                          const Eigen::MatrixXd& factor) {
  // Over 1/SNR². `sourcescope-cli validate --only default-rule` shows the simulations that chose it.
  constexpr double kAutomaticFactor = 10;
  if (!input.parameters.is("reg", "auto")) return chooseRegularisation(input, gram, factor);
  const double fromSnr = kAutomaticFactor * regularisationCurve(gram, factor).fromSnr;
  if (input.rules.firstEdition()) return {fromSnr, true};
  const bool assumed = input.data.noiseSource == NoiseSource::Assumed;
  return {std::max(assumed ? 0 : fromSnr, input.rules.modelError), true};
}

}  // namespace sourcescope
