#include <Eigen/LU>
#include <cmath>
#include "core/base/text.h"
#include "core/inverse/constraints.h"
#include "core/inverse/method.h"

namespace sourcescope {

// Exact LORETA (Pascual-Marqui 2007): the minimum norm whose prior is the fixed point of P = (Lᵀ K L)^(−½).
namespace {

constexpr const char* kPascualMarqui2007 =
    "Pascual-Marqui RD (2007). Discrete, 3D distributed, linear imaging methods of electric neuronal "
    "activity. Part 1: exact, zero error localization. arXiv:0710.3341.";

constexpr int kMostEloretaPasses = 40;
// Each pass about halves the error, so this is also about the error that is left.
constexpr double kEloretaTolerance = 1e-3;

double relativeChange(const Blocks& before, const Blocks& after) {
  double change = 0;
  Index seen = 0;
  for (size_t i = 0; i < before.size(); ++i) {
    change += (after[i] - before[i]).squaredNorm() * reciprocal(after[i].squaredNorm());
    seen += after[i].isZero(0) ? 0 : 1;
  }
  return std::sqrt(change / static_cast<double>(seen));
}

// D A D, for a point's leaning D.
Block leaned(const InverseProblem& problem, Index point, const Block& block) {
  if (!problem.isLoose()) return block;
  const Block leaning = problem.leaning(point);
  return leaning * block * leaning;
}

// Scales the prior to give its gram matrix the rank as its trace.
void scaleToRank(Blocks& prior, const InverseProblem& problem) {
  double trace = 0;
  for (Index i = 0; i < problem.points(); ++i) trace += prior[i].cwiseProduct(problem.norms()[i]).sum();
  for (Block& block : prior) block *= static_cast<double>(problem.rank()) / trace;
}

// C with Cᵀ C = (Σ L P Lᵀ + λ² I)⁻¹.
Eigen::MatrixXd inverseGramFactor(const LeadField& field, const Blocks& prior, double regularisation,
                                  const Job& job) {
  const Blocks roots = makeBlocks(field.points(), job, [&](Index point) {
    return blockPower(prior[point], field.components, Power::Root);
  });
  Eigen::MatrixXd gram = weightedGram(field, roots, job);
  gram.diagonal().array() += regularisation;
  return inverseCholeskyFactor(std::move(gram));
}

Solution solveEloreta(const MethodInput& input) {
  const InverseProblem& problem = input.problem;
  const Job& job = input.job;
  const auto basis = problem.uniformBasis(job);
  const LeadField& field = *basis->field;
  const ChosenRegularisation chosen = chooseRegularisation(input, basis->system, input.imaged.factor);
  const double regularisation = chosen.value;
  Solution solution{.followsWindow = chosen.followsWindow, .regularisation = regularisation};
  solution.warnings = chosen.warnings;
  solution.gram = std::make_shared<Eigensystem>(basis->system);

  Blocks forms = diagonalForms(field, (basis->system.values.array() + regularisation).inverse(), job);
  Blocks prior(problem.points(), Block::Zero());
  Eigen::MatrixXd lower;
  for (int pass = 1;; ++pass) {
    job.report("eLORETA", std::min(pass / 8.0, 0.95));
    Blocks next = makeBlocks(problem.points(), job, [&](Index point) {
      const Block own =
          blockPower(leaned(problem, point, forms[point]), field.components, Power::InverseRoot);
      return leaned(problem, point, leaned(problem, point, own));
    });
    scaleToRank(next, problem);
    const double change = relativeChange(prior, next);
    prior = std::move(next);
    lower = inverseGramFactor(field, prior, regularisation, job);
    if (change < kEloretaTolerance) break;
    if (pass == kMostEloretaPasses) {
      solution.warnings.push_back(concat("eLORETA's weights still changed by ", formatNumber(100 * change, 2),
                                         " % in the last pass. Raise the regularisation."));
      break;
    }
    forms = triangularForms(field, lower, job);
  }
  // As in MNE-Python, the passes weight both the lead field and the prior, and the filter only the prior.
  if (problem.isLoose()) {
    for (Index i = 0; i < problem.points(); ++i) {
      const Block undo = problem.leaning(i).inverse();
      prior[i] = undo * prior[i] * undo;
    }
    scaleToRank(prior, problem);
    lower = inverseGramFactor(field, prior, regularisation, job);
  }
  solution.leans = true;
  for (Block& block : prior) block *= problem.momentUnit();
  solution.filter = {basis->field, lower.transpose() * (lower * basis->system.vectors.transpose()),
                     std::move(prior)};
  return solution;
}

}  // namespace

std::vector<Method> eloretaMethods() {
  return {{.id = "eloreta",
           .title = "eLORETA",
           .family = "Minimum norm",
           .help = "A minimum norm whose weights are iterated until a single source peaks in its own place.",
           .unit = std::string(kMomentUnit),
           .parameters = {regularisationParameter()},
           .solve = solveEloreta,
           .references = {kPascualMarqui2007}}};
}

}  // namespace sourcescope
