// Sparse Bayesian learning (Wipf et al. 2010). Each point has a variance γ, and the variances are those under
// which the data are most likely. With Σ = σ² I + Σ γ L D² Lᵀ, where D is the point's leaning, a pass
// multiplies each by √(tr(D Lᵀ Σ⁻¹ C Σ⁻¹ L D) / tr(D Lᵀ Σ⁻¹ L D)), which never lowers the likelihood.

#include "core/base/text.h"
#include "core/inverse/constraints.h"
#include "core/inverse/method.h"
#include "core/inverse/pass_field.h"
#include "core/inverse/regularisation.h"

namespace sourcescope {

namespace {

constexpr const char* kWipf2010 =
    "Wipf DP, Owen JP, Attias HT, Sekihara K, Nagarajan SS (2010). Robust Bayesian estimation of the "
    "location, orientation, and time course of multiple correlated neural sources using MEG. NeuroImage 49.";

// A point is dropped when it explains this share of what the strongest does, and is still shrinking.
constexpr double kPrunedBelow = 1e-3;
// Below this share of the data's power, a covariance summed in single precision need not be positive.
constexpr double kLeastNoise = 1e-4;

// The data have a mean power of 1 in each dimension, and everything is in the uniform basis.
class VarianceLearning {
 public:
  VarianceLearning(const InverseProblem& problem, PassField field, double noise)
      : problem_(problem), field_(std::move(field)), noise_(noise), strengths_(problem.points()) {
    for (Index point = 0; point < problem.points(); ++point)
      strengths_[point] = leanedTrace(point, problem.norms()[point]);
    // Every point starts with the same share of the data, unless the sensors hardly see it.
    const double share = static_cast<double>(problem.rank()) / static_cast<double>(field_.size());
    const double faint = 1e-8 * strengths_.maxCoeff();
    for (const Index point : field_.points())
      variances_.push_back(strengths_[point] > faint ? share / strengths_[point] : 0);
  }

  // C with Cᵀ C = Σ⁻¹, in the first `rows` dimensions of `whole`.
  [[nodiscard]] Eigen::MatrixXd inverseFactorIn(const LeadField& whole, Index rows, const Job& job) const {
    const int components = whole.components;
    const Blocks all = roots(job);
    const auto addPart = [&](Index first, Index count, GramSum& sum) {
      std::vector<Index> alive;
      for (Index i = first; i < first + count; ++i) {
        if (variances_[i] > 0) alive.push_back(i);
      }
      constexpr Index kAtOnce = GramSum::kMostColumns / 3;
      for (Index done = 0; done < std::ssize(alive); done += kAtOnce) {
        auto columns = sum.nextColumns(components * std::min(kAtOnce, std::ssize(alive) - done));
        for (Index k = 0; k < columns.cols() / components; ++k) {
          const Index i = alive[done + k];
          mixColumns(whole.at(field_.points()[i]), all[i], columns.middleCols(k * components, components));
        }
        sum.add();
      }
    };
    return inverseFactor(
        gramOfParts(whole.gain.rows(), field_.size(), 512, job, addPart).topLeftCorner(rows, rows));
  }

  [[nodiscard]] Index rows() const { return field_.rows(); }

  void pass(const Job& job) {
    const std::vector<Index>& points = field_.points();
    const Eigen::MatrixXd lower = inverseFactor(field_.gram(roots(job), job));
    const Blocks wanted = field_.readings(lower.transpose() * (lower * field_.factor()), job);
    const Blocks expected = field_.forms(lower, job);
    std::vector<double> growth(points.size());
    double strongest = 0;
    for (size_t i = 0; i < points.size(); ++i) {
      growth[i] =
          std::sqrt(leanedTrace(points[i], wanted[i]) * reciprocal(leanedTrace(points[i], expected[i])));
      variances_[i] *= growth[i];
      strongest = std::max(strongest, variances_[i] * strengths_[points[i]]);
    }
    // The noise is a floor too, or the variances that pure noise leaves would shrink into denormal floats.
    const double least = kPrunedBelow * std::max(strongest, 1e-12 * noise_);
    for (size_t i = 0; i < points.size(); ++i) {
      if (growth[i] < 1 && variances_[i] * strengths_[points[i]] < least) variances_[i] = 0;
    }
    dropPruned(job);
  }

  [[nodiscard]] Index left() const { return std::ssize(variances_) - std::ranges::count(variances_, 0.0); }
  [[nodiscard]] double gainAt(Index point) const { return std::sqrt(strengths_[point]); }

  // The posterior mean, times the strength with which the sensors see each point.
  [[nodiscard]] Blocks mixing() const {
    Blocks blocks(problem_.points(), Block::Zero());
    for (Index i = 0; i < field_.size(); ++i) {
      const Index point = field_.points()[i];
      const Block leaning = problem_.leaning(point);
      blocks[point] = gainAt(point) * variances_[i] * leaning * leaning;
    }
    return blocks;
  }

 private:
  [[nodiscard]] Blocks roots(const Job& job) const {
    return makeBlocks(field_.size(), job, [&](Index i) -> Block {
      return std::sqrt(variances_[i]) * problem_.leaning(field_.points()[i]);
    });
  }

  [[nodiscard]] Eigen::MatrixXd inverseFactor(Eigen::MatrixXd gram) const {
    gram.diagonal().array() += noise_;
    return inverseCholeskyFactor(std::move(gram));
  }

  [[nodiscard]] double leanedTrace(Index point, const Block& form) const {
    if (!problem_.isLoose()) return std::max(form.trace(), 0.0);
    const Block leaning = problem_.leaning(point);
    return std::max((leaning * form).cwiseProduct(leaning).sum(), 0.0);
  }

  void dropPruned(const Job& job) {
    if (left() == 0 || !field_.gainsByKeeping(left())) return;
    std::vector<Index> kept;
    for (Index i = 0; i < field_.size(); ++i) {
      if (variances_[i] != 0) kept.push_back(field_.points()[i]);
    }
    std::erase(variances_, 0.0);
    field_.keep(std::move(kept), job);
  }

  const InverseProblem& problem_;
  PassField field_;
  double noise_;
  Eigen::VectorXd strengths_;      // tr(D Lᵀ L D) of every point
  std::vector<double> variances_;  // of the field's points
};

Solution solveChampagne(const MethodInput& input) {
  const InverseProblem& problem = input.problem;
  const auto basis = problem.uniformBasis(input.job);
  const Eigen::MatrixXd& factor = input.imaged.factor;
  const ChosenRegularisation chosen = sparseRegularisation(input, basis->system, factor);
  // λ² is the noise's power over the signal's.
  const double noise = std::max(chosen.value / (1 + chosen.value), kLeastNoise);
  const double scale = std::sqrt(static_cast<double>(problem.rank())) * reciprocal(factor.norm());
  const bool sketch = PassField::sketches(input);
  VarianceLearning learning(
      problem,
      PassField(input, *basis, scale * basis->system.vectors.transpose() * factor, noise,
                sketch ? PassField::Purpose::Sketch : PassField::Purpose::Prior, input.job),
      noise);
  const int passes = input.parameters.integer("iterations");
  for (int pass = 0; pass < passes && learning.left() > 0 && scale > 0; ++pass) {
    input.job.report("Champagne", static_cast<double>(pass) / passes);
    learning.pass(input.job);
  }
  const Eigen::MatrixXd lower =
      learning.inverseFactorIn(*basis->field, sketch ? learning.rows() : problem.rank(), input.job);
  Solution solution{
      .filter = filterThrough(*basis, lower, learning.mixing()), .leans = true, .provisional = sketch};
  solution.regularisation = chosen.value;
  solution.warnings = chosen.warnings;
  solution.gram = std::make_shared<Eigensystem>(basis->system);
  solution.notes.push_back(concat("Champagne keeps ", learning.left(), " of the points"));
  if (input.parameters.is("output", "moment")) {
    solution.toMoment = makeBlocks(problem.points(), input.job, [&](Index point) -> Block {
      return problem.momentUnit() * reciprocal(learning.gainAt(point)) * Block::Identity();
    });
  }
  return solution;
}

}  // namespace

std::vector<Method> champagneMethods() {
  Setting regularisation = regularisationParameter();
  regularisation.initial = "auto";
  const Setting iterations{.id = "iterations",
                           .title = "Iterations",
                           .help = "Each one gathers the sources on fewer points.",
                           .kind = Setting::Kind::Integer,
                           .initial = "30",
                           .lowest = 1,
                           .highest = 4096};
  return {{.id = "champagne",
           .title = "Champagne",
           .family = "Recursive",
           .help = "Learns from the data which few points are active. Correlated sources do not cancel.",
           .unit = "array gain",
           .parameters = {regularisation, iterations, outputParameter()},
           .adaptive = true,
           .imagesPower = false,
           .solve = solveChampagne,
           .references = {kWipf2010}}};
}

}  // namespace sourcescope
