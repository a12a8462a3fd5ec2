// Sparse Bayesian learning (Wipf et al. 2010). Each point has a variance γ, and the variances are those under
// which the data are most likely. With Σ = σ² I + Σ γ L D² Lᵀ, where D is the point's leaning, a pass
// multiplies each by √(tr(D Lᵀ Σ⁻¹ C Σ⁻¹ L D) / tr(D Lᵀ Σ⁻¹ L D)), which never lowers the likelihood.

#include "core/base/text.h"
#include "core/inverse/constraints.h"
#include "core/inverse/method.h"
#include "core/inverse/regularisation.h"
#include "core/inverse/strong_space.h"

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
  VarianceLearning(const InverseProblem& problem, ReducedSpace space, double noise)
      : problem_(problem),
        field_(std::move(space.field)),
        factor_(std::move(space.factor)),
        noise_(noise),
        strengths_(problem.points()) {
    for (Index point = 0; point < problem.points(); ++point) {
      strengths_[point] = leanedTrace(point, problem.norms()[point]);
      points_.push_back(point);
    }
    // Every point starts with the same share of the data, unless the sensors hardly see it.
    const double share = static_cast<double>(problem.rank()) / static_cast<double>(problem.points());
    const double faint = 1e-8 * strengths_.maxCoeff();
    for (const double strength : strengths_) variances_.push_back(strength > faint ? share / strength : 0);
  }

  // C with Cᵀ C = Σ⁻¹, in all the dimensions of `whole`.
  [[nodiscard]] Eigen::MatrixXd wholeInverseFactor(const LeadField& whole, const Job& job) const {
    LeadField kept{largeMatrix(whole.gain.rows(), field_->gain.cols()), whole.components};
    for (Index i = 0; i < kept.points(); ++i)
      kept.gain.middleCols(i * whole.components, whole.components) = whole.at(points_[i]);
    return inverseFactor(kept, job);
  }

  void pass(const Job& job) {
    const Eigen::MatrixXd lower = inverseFactor(*field_, job);
    const Blocks wanted = factorForms(*field_, lower.transpose() * (lower * factor_), job);
    const Blocks expected = triangularForms(*field_, lower, job);
    std::vector<double> growth(points_.size());
    double strongest = 0;
    for (size_t i = 0; i < points_.size(); ++i) {
      growth[i] =
          std::sqrt(leanedTrace(points_[i], wanted[i]) * reciprocal(leanedTrace(points_[i], expected[i])));
      variances_[i] *= growth[i];
      strongest = std::max(strongest, variances_[i] * strengths_[points_[i]]);
    }
    // The noise is a floor too, or the variances that pure noise leaves would shrink into denormal floats.
    const double least = kPrunedBelow * std::max(strongest, 1e-12 * noise_);
    for (size_t i = 0; i < points_.size(); ++i) {
      if (growth[i] < 1 && variances_[i] * strengths_[points_[i]] < least) variances_[i] = 0;
    }
    dropPruned();
  }

  [[nodiscard]] Index left() const { return std::ssize(variances_) - std::ranges::count(variances_, 0.0); }
  [[nodiscard]] double gainAt(Index point) const { return std::sqrt(strengths_[point]); }

  // The posterior mean, times the strength with which the sensors see each point.
  [[nodiscard]] Blocks mixing() const {
    Blocks blocks(problem_.points(), Block::Zero());
    for (size_t i = 0; i < points_.size(); ++i) {
      const Block leaning = problem_.leaning(points_[i]);
      blocks[points_[i]] = gainAt(points_[i]) * variances_[i] * leaning * leaning;
    }
    return blocks;
  }

 private:
  [[nodiscard]] Eigen::MatrixXd inverseFactor(const LeadField& field, const Job& job) const {
    const Blocks roots = makeBlocks(field.points(), job, [&](Index i) -> Block {
      return std::sqrt(variances_[i]) * problem_.leaning(points_[i]);
    });
    Eigen::MatrixXd covariance = weightedGram(field, roots, job);
    covariance.diagonal().array() += noise_;
    return inverseCholeskyFactor(std::move(covariance));
  }

  [[nodiscard]] double leanedTrace(Index point, const Block& form) const {
    if (!problem_.isLoose()) return std::max(form.trace(), 0.0);
    const Block leaning = problem_.leaning(point);
    return std::max((leaning * form).cwiseProduct(leaning).sum(), 0.0);
  }

  // A copy of the lead field costs a fraction of a pass, so it waits until a tenth of the points can go.
  void dropPruned() {
    const Index count = left();
    if (count == 0 || 10 * count > 9 * field_->points()) return;
    const int components = field_->components;
    LeadField fewer{largeMatrix(field_->gain.rows(), count * components), components};
    Index kept = 0;
    for (Index i = 0; i < field_->points(); ++i) {
      if (variances_[i] == 0) continue;
      fewer.gain.middleCols(kept * components, components) = field_->at(i);
      points_[kept] = points_[i];
      variances_[kept++] = variances_[i];
    }
    points_.resize(kept);
    variances_.resize(kept);
    field_ = std::make_shared<LeadField>(std::move(fewer));
  }

  const InverseProblem& problem_;
  std::shared_ptr<const LeadField> field_;  // of `points_`
  Eigen::MatrixXd factor_;
  double noise_;
  Eigen::VectorXd strengths_;  // tr(D Lᵀ L D) of every point
  std::vector<Index> points_;
  std::vector<double> variances_;
};

Solution solveChampagne(const MethodInput& input) {
  const InverseProblem& problem = input.problem;
  const auto basis = problem.uniformBasis(input.job);
  const Eigen::MatrixXd& factor = input.imaged.factor;
  const ChosenRegularisation chosen = sparseRegularisation(input, basis->system, factor);
  // λ² is the noise's power over the signal's.
  const double noise = std::max(chosen.value / (1 + chosen.value), kLeastNoise);
  const double scale = std::sqrt(static_cast<double>(problem.rank())) * reciprocal(factor.norm());
  VarianceLearning learning(
      problem, strongSpace(*basis, scale * basis->system.vectors.transpose() * factor, noise, input.job),
      noise);
  const int passes = input.parameters.integer("iterations");
  for (int pass = 0; pass < passes && learning.left() > 0 && scale > 0; ++pass) {
    input.job.report("Champagne", static_cast<double>(pass) / passes);
    learning.pass(input.job);
  }
  const Eigen::MatrixXd lower = learning.wholeInverseFactor(*basis->field, input.job);
  Solution solution;
  solution.filter = {basis->field, lower.transpose() * (lower * basis->system.vectors.transpose()),
                     learning.mixing()};
  solution.leans = true;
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
