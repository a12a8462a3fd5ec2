#include <cmath>
#include "core/base/text.h"
#include "core/inverse/constraints.h"
#include "core/inverse/literature.h"
#include "core/inverse/method.h"

namespace sourcescope {

// The filters with K = (Σ L P Lᵀ + λ² I)⁻¹ for a fixed prior P (Kumihashi and Sekihara 2010, section II).
namespace {

constexpr const char* kHamalainen1994 =
    "Hämäläinen MS, Ilmoniemi RJ (1994). Interpreting magnetic fields of the brain: minimum norm estimates. "
    "Med Biol Eng Comput 32.";
constexpr const char* kDale2000 =
    "Dale AM, Liu AK, Fischl BR, Buckner RL, Belliveau JW, Lewine JD, Halgren E (2000). Dynamic statistical "
    "parametric mapping: combining fMRI and MEG for high-resolution imaging of cortical activity. Neuron 26.";
constexpr const char* kPascualMarqui2002 =
    "Pascual-Marqui RD (2002). Standardized low-resolution brain electromagnetic tomography (sLORETA): "
    "technical details. Methods Find Exp Clin Pharmacol 24.";
constexpr const char* kGreenblatt2005 =
    "Greenblatt RE, Ossadtchi A, Pflieger ME (2005). Local linear estimators for the bioelectromagnetic "
    "inverse problem. IEEE Trans Signal Process 53.";

enum class Norm { Plain, NormalisedLeadField, WeightNormalised, Standardised, UnitGain, ArrayGain };

std::shared_ptr<const Eigenbasis> priorBasis(const MethodInput& input, Norm norm) {
  const InverseProblem& problem = input.problem;
  if (norm == Norm::NormalisedLeadField) {
    return problem.gramBasis(
        "normalised", [&] { return arrayGainToMoment(problem, input.job); }, input.job);
  }
  const double depth = input.parameters.all().contains("depth") ? input.parameters.value("depth") : 0;
  if (depth == 0) return problem.uniformBasis(input.job);
  const auto depthRoots = [&] {
    const Eigen::VectorXd prior = problem.depthPrior(depth, input.job);
    return makeBlocks(problem.points(), input.job,
                      [&](Index point) -> Block { return std::sqrt(prior[point]) * problem.leaning(point); });
  };
  return problem.gramBasis("depth " + formatExact(depth), depthRoots, input.job);
}

// The forms that a norm divides by; none when it divides by nothing.
Blocks normalisingForms(const Eigenbasis& basis, const Eigen::VectorXd& inverse, Norm norm, const Job& job) {
  if (norm == Norm::Plain || norm == Norm::NormalisedLeadField) return {};
  return diagonalForms(*basis.field, norm == Norm::WeightNormalised ? inverse.cwiseAbs2() : inverse, job);
}

Blocks vectorMixing(const MethodInput& input, const Eigenbasis& basis, const Blocks& forms, Norm norm) {
  const InverseProblem& problem = input.problem;
  const int components = problem.components();
  return makeBlocks(problem.points(), input.job, [&](Index point) -> Block {
    // Standardising each direction would undo a loose prior, so the point has one divisor, as in MNE-Python.
    if (problem.isLoose() && (norm == Norm::WeightNormalised || norm == Norm::Standardised)) {
      const Block prior = problem.leaning(point) * problem.leaning(point);
      return reciprocal(std::sqrt((prior * forms[point]).cwiseProduct(prior).sum())) * prior;
    }
    switch (norm) {
      case Norm::Plain:
        return problem.momentUnit() * basis.roots[point] * basis.roots[point].transpose();
      case Norm::NormalisedLeadField:
        return basis.roots[point];
      case Norm::WeightNormalised:
        return reciprocal(std::sqrt(forms[point].trace())) * Block::Identity();
      case Norm::Standardised:
        return blockPower(forms[point], components, Power::InverseRoot);
      case Norm::UnitGain:
        return problem.momentUnit() * blockPower(forms[point], components, Power::Inverse);
      case Norm::ArrayGain:
        break;
    }
    return blockPower(problem.norms()[point], components, Power::Root) *
           blockPower(forms[point], components, Power::Inverse);
  });
}

// Each scalar output is (ηᵀ Lᵀ K b)² / ηᵀ D η for some D, so the best η solves a small eigenproblem.
Blocks optimalMixing(const MethodInput& input, const SpatialFilter& filter, const Eigenbasis& basis,
                     const Blocks& forms, Norm norm) {
  const InverseProblem& problem = input.problem;
  const Blocks power = filter.unmixedPower(input.imaged.factor, input.job);
  return makeBlocks(problem.points(), input.job, [&](Index point) -> Block {
    const Block prior = basis.roots[point] * basis.roots[point].transpose();
    if (norm == Norm::Plain) {
      const Eigen::Vector3d direction = bestDirection(power[point], Block::Identity(), problem.components());
      return problem.momentUnit() * scalarMixing(direction, 1) * prior;
    }
    const Block divisor =
        forms.empty() ? blockPower(prior, problem.components(), Power::Inverse) : forms[point];
    const Eigen::Vector3d direction = bestDirection(power[point], divisor, problem.components());
    return scalarMixing(direction, std::sqrt(along(divisor, direction)));
  });
}

Solution solveMinimumNorm(const MethodInput& input, Norm norm) {
  const Parameters& parameters = input.parameters;
  const auto basis = priorBasis(input, norm);
  const ChosenRegularisation chosen = chooseRegularisation(input, basis->system, input.imaged.factor);
  const double regularisation = chosen.value;
  const Eigen::VectorXd inverse = (basis->system.values.array() + regularisation).inverse();
  const Blocks forms = normalisingForms(*basis, inverse, norm, input.job);
  const bool scalar = parameters.is("form", "scalar");
  SpatialFilter filter = filterIn(*basis, inverse);
  filter.mixing =
      scalar ? optimalMixing(input, filter, *basis, forms, norm) : vectorMixing(input, *basis, forms, norm);
  Solution solution{.filter = std::move(filter),
                    .followsWindow = scalar || chosen.followsWindow,
                    .regularisation = regularisation};
  solution.warnings = chosen.warnings;
  solution.leans =
      norm == Norm::Plain || (!scalar && (norm == Norm::WeightNormalised || norm == Norm::Standardised));
  solution.gram = std::make_shared<Eigensystem>(basis->system);
  if (parameters.is("output", "moment")) solution.toMoment = arrayGainToMoment(input.problem, input.job);
  return solution;
}

Method minimumNorm(std::string id, std::string title, Norm norm, std::string_view unit,
                   std::vector<Setting> extra, std::string help, std::vector<std::string> references) {
  extra.insert(extra.begin(), regularisationParameter());
  // The first picture of any recording is sLORETA's, and no fixed value suits both clean and noisy data.
  if (norm == Norm::Standardised) extra.front().initial = "auto";
  return {.id = std::move(id),
          .title = std::move(title),
          .family = "Minimum norm",
          .help = std::move(help),
          .unit = std::string(unit),
          .parameters = std::move(extra),
          .solve = [norm](const MethodInput& input) { return solveMinimumNorm(input, norm); },
          .references = std::move(references)};
}

}  // namespace

std::vector<Method> minimumNormMethods() {
  const Setting depth = depthParameter("0.8");
  Setting form = formParameter("vector");
  form.advanced = true;
  return {
      minimumNorm("mne", "Minimum norm", Norm::Plain, kMomentUnit, {depth, form},
                  "The weakest currents that explain the data. Peaks are drawn towards the sensors.",
                  {kHamalainen1994}),
      minimumNorm("dspm", "dSPM", Norm::WeightNormalised, "× noise", {depth},
                  "The minimum norm divided by its noise at each point.", {kDale2000}),
      minimumNorm("sloreta", "sLORETA", Norm::Standardised, "standardised", {form},
                  "Standardised so that a single source peaks in its own place.", {kPascualMarqui2002}),
      minimumNorm("mne-normalized", "Minimum norm, normalised lead field", Norm::NormalisedLeadField,
                  "normalised", {form},
                  "The minimum norm after every point's lead field is given the same strength.",
                  {kSekihara2004}),
      minimumNorm("mne-weight-normalized", "Minimum norm, weight-normalised", Norm::WeightNormalised,
                  "× noise", {form}, "Weights of unit length: dSPM without depth weighting.",
                  {kDale2000, kSekihara2004}),
      minimumNorm(
          "mne-unit-gain", "Minimum norm, unit gain", Norm::UnitGain, kMomentUnit, {},
          "Passes a source at each point with its true moment. It swells where the sensors see little.",
          {kGreenblatt2005, kKumihashi2010}),
      minimumNorm("mne-array-gain", "Minimum norm, array gain", Norm::ArrayGain, "array gain",
                  {outputParameter()},
                  "Passes a source at each point with the strength that the sensors see.", {kKumihashi2010}),
  };
}

}  // namespace sourcescope
