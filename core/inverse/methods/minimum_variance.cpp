#include <cmath>
#include "core/inverse/constraints.h"
#include "core/inverse/literature.h"
#include "core/inverse/loading.h"
#include "core/inverse/method.h"

namespace sourcescope {

// The filters with K = (R + loading)⁻¹ for the data covariance R (Sekihara and others 2001, 2004).
namespace {

constexpr const char* kVanVeen1997 =
    "Van Veen BD, van Drongelen W, Yuchtman M, Suzuki A (1997). Localization of brain electrical activity "
    "via linearly constrained minimum variance spatial filtering. IEEE Trans Biomed Eng 44.";
constexpr const char* kSekihara2001 =
    "Sekihara K, Nagarajan SS, Poeppel D, Marantz A, Miyashita Y (2001). Reconstructing spatio-temporal "
    "activities of neural sources using an MEG vector beamformer technique. IEEE Trans Biomed Eng 48.";

constexpr const char* kGross2001 =
    "Gross J, Kujala J, Hämäläinen M, Timmermann L, Schnitzler A, Salmelin R (2001). Dynamic imaging of "
    "coherent sources: studying neural interactions in the human brain. PNAS 98.";

enum class Gain { Unit, Array, UnitNoise, ActivityIndex, Eigenspace, OverNoise };

bool isNormalisedByNoise(Gain gain) {
  return gain == Gain::UnitNoise || gain == Gain::Eigenspace || gain == Gain::OverNoise;
}

struct PointForms {
  const Block& q0;
  const Block& q1;
  const Block& q2;
  int components;
};

Block vectorBeamformer(const PointForms& forms, Gain gain) {
  Block inverse = blockPower(forms.q1, forms.components, Power::Inverse);
  if (gain == Gain::Unit) return inverse;
  if (gain == Gain::Array) return blockPower(forms.q0, forms.components, Power::Root) * inverse;
  if (gain == Gain::ActivityIndex) {
    return inverse * reciprocal(std::sqrt(blockPower(forms.q0, forms.components, Power::Inverse).trace()));
  }
  // One divisor for all directions leaves a ratio of powers that of the unit-gain filter.
  if (gain == Gain::OverNoise) return inverse * reciprocal(std::sqrt((inverse * forms.q2 * inverse).trace()));
  for (auto row : inverse.rowwise()) row *= reciprocal(std::sqrt(along(forms.q2, row.transpose())));
  return inverse;
}

Block scalarBeamformer(const PointForms& forms, Gain gain) {
  if (isNormalisedByNoise(gain)) {
    const Eigen::Vector3d direction = bestDirection(forms.q1, forms.q2, forms.components);
    return scalarMixing(direction, std::sqrt(along(forms.q2, direction)));
  }
  const Block passed = gain == Gain::Unit ? Block::Identity() : forms.q0;
  const Eigen::Vector3d direction = bestDirection(passed, forms.q1, forms.components);
  return std::sqrt(along(passed, direction)) * scalarMixing(direction, along(forms.q1, direction));
}

// A scalar filter's output lies along its direction, and its gain is the lead field's length there.
Blocks scalarToMoment(const InverseProblem& problem, const Blocks& mixing, const Job& job) {
  return makeBlocks(problem.points(), job, [&](Index point) -> Block {
    const double squaredGain =
        problem.norms()[point].cwiseProduct(mixing[point]).sum() * reciprocal(mixing[point].trace());
    return problem.momentUnit() * reciprocal(std::sqrt(squaredGain)) * Block::Identity();
  });
}

Solution solveMinimumVariance(const MethodInput& input, Gain gain) {
  const InverseProblem& problem = input.problem;
  const Job& job = input.job;
  const auto basis = problem.covarianceBasis(*input.covariance, job);
  Solution solution{.followsWindow = false, .spectrum = basis->system.values};
  LoadedCovariance covariance = loadCovariance(input, solution.spectrum, solution.warnings);
  solution.regularisation = covariance.share;

  const Blocks first = diagonalForms(*basis->field, covariance.inverse, job);
  const bool unitNoise = isNormalisedByNoise(gain);
  const Blocks second =
      unitNoise ? diagonalForms(*basis->field, covariance.inverse.cwiseAbs2(), job) : Blocks();
  if (gain == Gain::Eigenspace) {
    solution.subspace = signalSubspace(input.parameters, solution.spectrum, input.covariance->samples());
    covariance.inverse.tail(problem.rank() - solution.subspace).setZero();
  }
  const bool scalar = input.parameters.is("form", "scalar");
  const double unit = gain == Gain::Unit ? problem.momentUnit() : 1;
  SpatialFilter filter = filterIn(*basis, covariance.inverse);
  filter.mixing = makeBlocks(problem.points(), job, [&](Index point) -> Block {
    const PointForms forms{problem.norms()[point], first[point], (unitNoise ? second : first)[point],
                           problem.components()};
    return unit * (scalar ? scalarBeamformer(forms, gain) : vectorBeamformer(forms, gain));
  });
  if (input.parameters.is("output", "moment")) {
    solution.toMoment =
        scalar ? scalarToMoment(problem, filter.mixing, job) : arrayGainToMoment(problem, job);
  }
  solution.filter = std::move(filter);
  return solution;
}

Method beamformer(std::string id, std::string title, Gain gain, std::string_view unit,
                  std::vector<Setting> extra, std::string help, std::vector<std::string> references) {
  extra.insert(extra.begin(), loadingParameter());
  return {.id = std::move(id),
          .title = std::move(title),
          .family = "Minimum variance",
          .help = std::move(help),
          .unit = std::string(unit),
          .parameters = std::move(extra),
          .usesCovariance = true,
          .adaptive = true,
          .solve = [gain](const MethodInput& input) { return solveMinimumVariance(input, gain); },
          .references = std::move(references)};
}

}  // namespace

std::vector<Method> minimumVarianceMethods() {
  const Setting scalar = formParameter("scalar");
  Method dics = beamformer(
      "dics", "DICS", Gain::OverNoise, "× noise", {formParameter("vector")},
      "The beamformer of one band's cross-spectrum, for rhythms. With a control it gives decibels.",
      {kGross2001});
  dics.expectsBand = true;
  dics.parameters.front().initial = "0.05";
  return {
      beamformer("lcmv", "LCMV, weight-normalised", Gain::UnitNoise, "× noise", {scalar},
                 "The Borgiotti–Kaplan beamformer: equal noise everywhere. Correlated sources cancel.",
                 {kVanVeen1997, kSekihara2001}),
      beamformer("lcmv-unit-gain", "LCMV, unit gain", Gain::Unit, kMomentUnit, {scalar},
                 "Passes a source with its true moment. Noise swells where the sensors see little.",
                 {kVanVeen1997}),
      beamformer(
          "lcmv-array-gain", "LCMV, array gain", Gain::Array, "array gain", {scalar, outputParameter()},
          "Passes a source with the strength that the sensors see. It has no location bias, even in noise.",
          {kSekihara2004}),
      beamformer("lcmv-nai", "LCMV, neural activity index", Gain::ActivityIndex, "index", {scalar},
                 "The unit-gain output over that of noise alone.", {kVanVeen1997}),
      beamformer(
          "eigenspace", "Eigenspace beamformer", Gain::Eigenspace, "× noise",
          {subspaceParameter(), formParameter("vector")},
          "The weight-normalised beamformer projected onto the signal subspace, for cleaner time courses.",
          {kSekihara2001}),
      dics,
  };
}

}  // namespace sourcescope
