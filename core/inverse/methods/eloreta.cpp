#include <Eigen/LU>
#include <cmath>
#include <numeric>
#include "core/base/text.h"
#include "core/inverse/constraints.h"
#include "core/inverse/method.h"
#include "core/inverse/pass_field.h"

namespace sourcescope {

// Exact LORETA (Pascual-Marqui 2007): the minimum norm whose prior is the fixed point of P = (Lᵀ K L)^(−½).
namespace {

constexpr const char* kPascualMarqui2007 =
    "Pascual-Marqui RD (2007). Discrete, 3D distributed, linear imaging methods of electric neuronal "
    "activity. Part 1: exact, zero error localization. arXiv:0710.3341.";

constexpr int kMostEloretaPasses = 40;
// Each pass about halves the error, so this is also about the error that is left.
constexpr double kEloretaTolerance = 1e-3;
constexpr double kSketchTolerance = 3e-2;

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

// Scales the prior of `points` to give its gram matrix the rank as its trace.
void scaleToRank(Blocks& prior, const std::vector<Index>& points, const InverseProblem& problem) {
  double trace = 0;
  for (size_t i = 0; i < prior.size(); ++i) trace += prior[i].cwiseProduct(problem.norms()[points[i]]).sum();
  const double scale = static_cast<double>(problem.rank()) / trace;
  for (Block& block : prior) block *= scale;
}

Blocks priorFromForms(const Blocks& forms, const std::vector<Index>& points, const InverseProblem& problem,
                      const Job& job) {
  Blocks prior = makeBlocks(std::ssize(points), job, [&](Index i) {
    const Index point = points[i];
    const Block own = blockPower(leaned(problem, point, forms[i]), problem.components(), Power::InverseRoot);
    return leaned(problem, point, leaned(problem, point, own));
  });
  scaleToRank(prior, points, problem);
  return prior;
}

// As in MNE-Python, the passes weight both the lead field and the prior, and the filter only the prior.
Blocks priorOfFilter(Blocks prior, const std::vector<Index>& points, const InverseProblem& problem) {
  if (!problem.isLoose()) return prior;
  for (size_t i = 0; i < prior.size(); ++i) {
    const Block undo = problem.leaning(points[i]).inverse();
    prior[i] = undo * prior[i] * undo;
  }
  scaleToRank(prior, points, problem);
  return prior;
}

Solution solveEloreta(const MethodInput& input) {
  const InverseProblem& problem = input.problem;
  const Job& job = input.job;
  const auto basis = problem.uniformBasis(job);
  const ChosenRegularisation chosen = chooseRegularisation(input, basis->system, input.imaged.factor);
  const double regularisation = chosen.value;
  Solution solution{.followsWindow = chosen.followsWindow,
                    .leans = true,
                    .provisional = PassField::sketches(input),
                    .regularisation = regularisation};
  solution.warnings = chosen.warnings;
  solution.gram = std::make_shared<Eigensystem>(basis->system);
  const bool sketch = solution.provisional;

  const auto fieldFor = [&](PassField::Purpose purpose) {
    return PassField(input, *basis, Eigen::MatrixXd(problem.rank(), 0), regularisation, purpose, job);
  };
  PassField field = fieldFor(sketch ? PassField::Purpose::Sketch : PassField::Purpose::Prior);
  // C with Cᵀ C = (Σ L P Lᵀ + λ² I)⁻¹.
  const auto inverseGramFactor = [&](const Blocks& prior) {
    const auto root = [&](Index i) { return blockPower(prior[i], problem.components(), Power::Root); };
    Eigen::MatrixXd gram = field.gram(makeBlocks(field.size(), job, root), job);
    gram.diagonal().array() += regularisation;
    return inverseCholeskyFactor(std::move(gram));
  };

  const Eigen::VectorXd diagonal = (basis->system.values.array() + regularisation).inverse();
  Eigen::MatrixXd lower = diagonal.head(field.rows()).cwiseSqrt().asDiagonal();
  Blocks prior =
      priorFromForms(sketch ? field.forms(lower, job) : diagonalForms(*basis->field, diagonal, job),
                     field.points(), problem, job);
  for (int pass = 2;; ++pass) {
    job.report("eLORETA", std::min(pass / 8.0, 0.95));
    lower = inverseGramFactor(prior);
    const Blocks before =
        std::exchange(prior, priorFromForms(field.forms(lower, job), field.points(), problem, job));
    const double change = relativeChange(before, prior);
    if (change < (sketch ? kSketchTolerance : kEloretaTolerance)) break;
    if (pass == kMostEloretaPasses) {
      solution.warnings.push_back(concat("eLORETA's weights still changed by ", formatNumber(100 * change, 2),
                                         " % in the last pass. Raise the regularisation."));
      break;
    }
  }
  prior = priorOfFilter(std::move(prior), field.points(), problem);
  if (!sketch) field = fieldFor(PassField::Purpose::Filter);
  const Eigen::MatrixXd last = inverseGramFactor(prior);
  if (sketch) {
    // The sample's gram matrices serve all the points.
    std::vector<Index> all(problem.points());
    std::iota(all.begin(), all.end(), 0);
    prior = priorOfFilter(priorFromForms(triangularForms(*basis->field, lower, job), all, problem, job), all,
                          problem);
  }
  for (Block& block : prior) block *= problem.momentUnit();
  solution.filter = filterThrough(*basis, last, std::move(prior));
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
