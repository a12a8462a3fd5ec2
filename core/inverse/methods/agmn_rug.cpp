#include <algorithm>
#include <atomic>
#include <cmath>
#include "core/base/text.h"
#include "core/inverse/constraints.h"
#include "core/inverse/literature.h"
#include "core/inverse/method.h"
#include "core/inverse/pass_field.h"
#include "core/inverse/sample_estimates.h"
#include "core/numeric/tile_products.h"

namespace sourcescope {

// The array-gain minimum norm with a recursively updated gram matrix. Equations are those of Kumihashi and
// Sekihara (2010).
namespace {

// Below this share of its trace, a gram matrix summed in single precision need not be positive.
constexpr double kLeastLoading = 3e-7;

// What the filter passes of a source at its own point: Wᵀ L.
enum class ArrayGain { Point, Columns, Block };

ArrayGain gainOf(const Parameters& parameters) {
  if (parameters.is("normalise", "columns")) return ArrayGain::Columns;
  return parameters.is("normalise", "block") ? ArrayGain::Block : ArrayGain::Point;
}

Block arrayGain(const InverseProblem& problem, Index point, ArrayGain gain) {
  const Block& norm = problem.norms()[point];
  if (gain == ArrayGain::Columns) return norm.diagonal().cwiseSqrt().asDiagonal();  // equation 18
  if (gain == ArrayGain::Block) return blockPower(norm, problem.components(), Power::Root);
  return std::sqrt(norm.trace()) * Block::Identity();
}

// The filter for one second moment of the data. Everything is in the eigenbasis of the first gram matrix.
class Recursion {
 public:
  Recursion(const MethodInput& input, const Eigenbasis& basis, const Eigen::MatrixXd& factor)
      : input_(input),
        basis_(basis),
        factor_(basis.system.vectors.transpose() * factor),
        gain_(gainOf(input.parameters)),
        standardised_(input.parameters.is("update", "sloreta")) {
    if (input.parameters.is("reg", "eq30")) {
      signalNorm_ = std::max(largestEigenvalue(factor * factor.transpose()), 1.0);
      regularisation_ = basis.system.values[0] / signalNorm_;
      return;
    }
    ChosenRegularisation chosen = sparseRegularisation(input, basis.system, factor);
    regularisation_ = chosen.value;
    warnings_ = std::move(chosen.warnings);
  }

  SpatialFilter run(bool sketch, const Job& job) {
    const int passes = factor_.isZero(0) ? 0 : input_.parameters.integer("iterations") - 1;
    const Eigen::VectorXd diagonal = (basis_.system.values.array() + regularisation_).inverse();
    Eigen::MatrixXd lower = diagonal.cwiseSqrt().asDiagonal();
    if (passes == 0)
      return filterThrough(basis_, lower,
                           mixingFor(diagonalForms(*basis_.field, diagonal, job), {}, {}, job));
    const double first = regularisation_;
    const auto fieldFor = [&](PassField::Purpose purpose) {
      return PassField(input_, basis_, factor_, first, purpose, job);
    };
    PassField field = fieldFor(sketch ? PassField::Purpose::Sketch : PassField::Purpose::Prior);
    lower.conservativeResize(field.rows(), field.rows());
    Blocks mixing = sketch ? mixingFor(field.forms(lower, job), {}, field.points(), job)
                           : mixingFor(diagonalForms(*basis_.field, diagonal, job), {}, {}, job);
    for (int pass = 1; pass <= passes; ++pass) {
      job.report("AGMN-RUG", static_cast<double>(pass) / (passes + 1));
      const Blocks readings = field.readings(lower.transpose() * (lower * field.factor()), job);
      const Blocks roots = priorRoots(mixing, readings, field.points(), job);
      if (pass == passes && !sketch) field = fieldFor(PassField::Purpose::Filter);
      lower = inverseCholeskyFactor(loaded(field.gram(roots, job)));
      // The sample's gram matrix serves all the points.
      mixing = pass == passes && sketch ? mixingFor(triangularForms(*basis_.field, lower, job), {}, {}, job)
                                        : mixingFor(field.forms(lower, job), roots, field.points(), job);
    }
    return filterThrough(basis_, lower, std::move(mixing));
  }

  [[nodiscard]] double regularisation() const { return regularisation_; }
  [[nodiscard]] const Warnings& warnings() const { return warnings_; }
  [[nodiscard]] bool wasRaised() const { return raised_; }

 private:
  Eigen::MatrixXd loaded(Eigen::MatrixXd gram) {
    if (signalNorm_ > 0) regularisation_ = largestEigenvalue(gram) / signalNorm_;
    const double least = kLeastLoading * gram.trace();
    raised_ = raised_ || regularisation_ < least;
    gram.diagonal().array() += std::max(regularisation_, least);
    return gram;
  }

  // Equation 24, or 34 for the recursive sLORETA. Without `points`, the forms are of all.
  [[nodiscard]] Blocks mixingFor(const Blocks& forms, const Blocks& roots, const std::vector<Index>& points,
                                 const Job& job) const {
    const InverseProblem& problem = input_.problem;
    return makeBlocks(std::ssize(forms), job, [&](Index i) -> Block {
      if (standardised_) {
        return (roots.empty() ? 1 : roots[i](0, 0)) *
               blockPower(forms[i], problem.components(), Power::InverseRoot);
      }
      return arrayGain(problem, points.empty() ? i : points[i], gain_) *
             blockPower(forms[i], problem.components(), Power::Inverse);
    });
  }

  // The roots of P by equation 31, 26 or 34, scaled to give the gram matrix the rank as its trace.
  [[nodiscard]] Blocks priorRoots(const Blocks& mixing, const Blocks& unmixed,
                                  const std::vector<Index>& points, const Job& job) const {
    const InverseProblem& problem = input_.problem;
    const bool full = input_.parameters.is("update", "full");
    Eigen::VectorXd traces(std::ssize(points));
    Blocks roots = makeBlocks(traces.size(), job, [&](Index i) {
      const Block half = mixing[i] * unmixed[i];
      const Eigen::Vector3d powers = half.cwiseProduct(mixing[i]).rowwise().sum().cwiseMax(0);
      Block root = powers.cwiseSqrt().asDiagonal();
      if (standardised_) root = std::sqrt(powers.sum()) * Block::Identity();
      if (full) root = blockPower(half * mixing[i].transpose(), problem.components(), Power::Root);
      if (problem.isLoose()) root = problem.leaning(points[i]) * root;
      traces[i] = (problem.norms()[points[i]] * root).cwiseProduct(root).sum();
      return root;
    });
    const double scale = std::sqrt(static_cast<double>(problem.rank()) * reciprocal(traces.sum()));
    forEachBlock(traces.size(), 1024, job, [&](Index first, Index count) {
      for (Block& root : std::span(roots).subspan(first, count)) {
        // Points that have died out would go on as denormal floats, which are very slow.
        for (double& entry : root.reshaped()) entry = std::abs(scale * entry) < 1e-12 ? 0 : scale * entry;
      }
    });
    return roots;
  }

  const MethodInput& input_;
  const Eigenbasis& basis_;
  Eigen::MatrixXd factor_;
  ArrayGain gain_;
  bool standardised_;
  double signalNorm_ = 0;  // ‖R‖ of equation 30, in noise units; 0 under any other rule
  double regularisation_ = 0;
  bool raised_ = false;
  Warnings warnings_;
};

Eigen::VectorXf estimateSample(const MethodInput& input, const Eigenbasis& basis, Index sample) {
  const Eigen::VectorXd data = input.data.whitened.col(sample).cast<double>();
  return Recursion(input, basis, data).run(false, input.job.quiet()).apply(data);
}

std::shared_ptr<const SampleEstimates> estimateEachSample(const MethodInput& input, const Eigenbasis& basis) {
  constexpr Index kSamplesAtOnce = 16;
  const SampleRange range = input.imaged.range;
  auto estimates = std::make_shared<SampleEstimates>(range, basis.field->points(), basis.field->components);
  std::atomic<Index> done = 0;
  for (Index first = 0; first < range.count; first += kSamplesAtOnce) {
    std::vector<Eigen::VectorXf> batch(std::min(kSamplesAtOnce, range.count - first));
    forEachBlock(std::ssize(batch), 1, input.job, [&](Index i, Index) {
      batch[i] = estimateSample(input, basis, range.first + first + i);
      input.job.report("AGMN-RUG", static_cast<double>(++done) / static_cast<double>(range.count));
    });
    for (const Eigen::VectorXf& estimate : batch) estimates->append(estimate);
  }
  return estimates;
}

Solution solveAgmnRug(const MethodInput& input) {
  const InverseProblem& problem = input.problem;
  const bool asMoment = input.parameters.is("output", "moment");
  if (asMoment && input.parameters.is("update", "sloreta")) {
    throw InputError(
        "Recursive sLORETA has no array gain to turn into a dipole moment. Choose another update or output.");
  }
  const auto basis = problem.uniformBasis(input.job);
  Recursion pooled(input, *basis, input.imaged.factor);
  Solution solution;
  if (input.parameters.is("filters", "each") && input.imaged.range.count > 1) {
    solution.estimates = estimateEachSample(input, *basis);
  } else {
    // Recursive sLORETA's filter needs the prior of every point.
    solution.provisional = PassField::sketches(input) && !input.parameters.is("update", "sloreta");
    solution.filter = pooled.run(solution.provisional, input.job);
  }
  solution.regularisation = pooled.regularisation();
  solution.warnings = pooled.warnings();
  solution.gram = std::make_shared<Eigensystem>(basis->system);
  if (pooled.wasRaised()) {
    solution.notes.push_back(concat("λ² was raised to ",
                                    formatNumber(kLeastLoading * static_cast<double>(problem.rank()), 2),
                                    ", the least that keeps the recursion stable"));
  }
  if (asMoment) {
    solution.toMoment = makeBlocks(problem.points(), input.job, [&](Index point) -> Block {
      return problem.momentUnit() * blockPower(arrayGain(problem, point, gainOf(input.parameters)),
                                               problem.components(), Power::Inverse);
    });
  }
  return solution;
}

}  // namespace

std::vector<Method> agmnRugMethods() {
  Setting regularisation = regularisationParameter();
  regularisation.initial = "auto";
  regularisation.choices.push_back({"eq30", "The paper's eq. 30"});
  const Setting iterations{.id = "iterations",
                           .title = "Iterations",
                           .help = "Each one sharpens the map. One alone is an array-gain minimum norm.",
                           .kind = Setting::Kind::Integer,
                           .initial = "8",
                           .lowest = 1,
                           .highest = 4096};
  const Setting update{.id = "update",
                       .title = "Update",
                       .help = "How an estimate becomes the next prior.",
                       .initial = "diagonal",
                       .choices = {{"diagonal", "Diagonal (eq. 31)"},
                                   {"full", "Full (eq. 26)"},
                                   {"sloreta", "Recursive sLORETA (eq. 34)"}},
                       .advanced = true};
  const Setting filters{
      .id = "filters",
      .title = "Over a window",
      .help = "One filter from the window's pooled power, or a new one for each sample (slower).",
      .initial = "pooled",
      .choices = {{"pooled", "One pooled filter"}, {"each", "A filter for each sample"}},
      .advanced = true};
  const Setting normalise{.id = "normalise",
                          .title = "Array gain of",
                          .help = "Which norm of the lead field the filter passes a source with.",
                          .initial = "point",
                          .choices = {{"point", "The whole point"},
                                      {"columns", "Each column (eq. 18)"},
                                      {"block", "Each direction"}},
                          .advanced = true};
  return {{.id = "agmn-rug",
           .title = "AGMN-RUG",
           .family = "Recursive",
           .help = "Sharp like a beamformer, yet it works from one sample and with correlated sources.",
           .unit = "array gain",
           .parameters = {regularisation, iterations, update, normalise, filters, outputParameter()},
           .adaptive = true,
           .imagesPower = false,
           .solve = solveAgmnRug,
           .references = {kKumihashi2010}}};
}

}  // namespace sourcescope
