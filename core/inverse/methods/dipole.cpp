#include <atomic>
#include "core/base/text.h"
#include "core/inverse/dipole_fit.h"
#include "core/inverse/literature.h"

namespace sourcescope {

// Equivalent current dipoles by least squares (Yang 2005, section 3.1.1).
namespace {

DipoleEstimate fitSamples(const SearchSpace& space, const DataWindow& window, int count,
                          const Eigen::VectorXf& firstScan, const Job& job) {
  const Points positions = fitDipoles(space, window.factor, count, job, &firstScan);
  if (positions.cols() > 0) return estimateMoments(space, freeDipoles(space, positions), window.range);
  return {.modelled = Eigen::MatrixXf::Zero(space.data().cleaned.rows(), window.range.count)};
}

std::vector<DipoleEstimate> fitEachSample(const SearchSpace& space, SampleRange range, int count,
                                          const Job& job) {
  std::vector<DipoleEstimate> estimates(range.count);
  std::atomic<Index> done = 0;
  // One product scans many samples in the time that two would take apart.
  constexpr Index kScannedTogether = 64;
  for (Index first = 0; first < range.count; first += kScannedTogether) {
    const Eigen::MatrixXf scans = goodnessScans(
        space, space.data().samples({range.first + first, std::min(kScannedTogether, range.count - first)}),
        job);
    forEachBlock(scans.cols(), 1, job, [&](Index column, Index) {
      const Index sample = first + column;
      const SampleRange one{range.first + sample, 1};
      estimates[sample] = fitSamples(space, {one, space.data().samples(one).cast<double>()}, count,
                                     scans.col(column), job.quiet());
      for (FittedDipole& dipole : estimates[sample].dipoles) dipole.course.resize(3, 0);
      job.report("Fitting dipoles", static_cast<double>(++done) / static_cast<double>(range.count));
    });
  }
  return estimates;
}

void warnOfDoubtfulDipoles(const SearchSpace& space, const DipoleEstimate& estimate, int wanted,
                           Warnings& warnings) {
  const std::vector<FittedDipole>& dipoles = estimate.dipoles;
  if (!dipoles.empty() && std::ssize(dipoles) < wanted) {
    warnings.push_back(
        concat("Only ", dipoles.size(), " of ", wanted, " dipoles are fitted: nothing is left to explain."));
  }
  for (size_t i = 0; i < dipoles.size(); ++i) {
    const std::string name = "The dipole at " + formatPosition(dipoles[i].position);
    if (space.atEdge(dipoles[i].position)) {
      warnings.push_back(name +
                         " is held at the edge of the brain or region. Check the region and the head model, "
                         "and look for bad channels.");
    }
    for (size_t j = 0; j < i; ++j) {
      if ((dipoles[i].position - dipoles[j].position).norm() < 10 * kMillimetre)
        warnings.push_back(name +
                           " is so near another that their moments are unreliable. Fit fewer dipoles.");
    }
  }
}

Solution solveDipoles(const MethodInput& input) {
  const int count = input.parameters.integer("dipoles");
  const SearchSpace space(input);
  const int unknowns = count * (3 + space.dipoleDirections());
  if (unknowns > input.problem.rank()) {
    throw InputError(concat("The fit has ", unknowns, " unknowns, but the data have only ",
                            input.problem.rank(), " dimensions. Fit fewer dipoles, or use more channels."));
  }

  const SampleRange range = input.imaged.range;
  const Eigen::VectorXf scan = goodnessScan(space, input.imaged.factor, {}, input.job);
  Solution solution{.map = scan};
  if (space.fixedOrientations())
    solution.notes.emplace_back(
        "The map keeps the fixed orientations; the fitted dipoles move and turn freely");
  const std::vector<DipoleEstimate> estimates =
      input.parameters.is("motion", "moving")
          ? fitEachSample(space, range, count, input.job)
          : std::vector{fitSamples(space, input.imaged, count, scan, input.job)};
  solution.modelled.resize(input.data.cleaned.rows(), range.count);
  Index filled = 0;
  for (const DipoleEstimate& estimate : estimates) {
    solution.dipoles.insert(solution.dipoles.end(), estimate.dipoles.begin(), estimate.dipoles.end());
    solution.modelled.middleCols(filled, estimate.modelled.cols()) = estimate.modelled;
    filled += estimate.modelled.cols();
  }
  // Of moving dipoles, the peaks are those of the sample at which they explain the most.
  Index best = 0;
  if (estimates.size() > 1)
    (input.data.whitener * solution.modelled.cast<double>()).colwise().squaredNorm().maxCoeff(&best);
  const DipoleEstimate& shown = estimates[best];
  for (size_t i = 0; i < shown.dipoles.size(); ++i)
    solution.peaks.push_back({shown.dipoles[i].position, shown.shares[i], shown.dipoles[i].time});
  warnOfDoubtfulDipoles(space, shown, count, solution.warnings);
  return solution;
}

}  // namespace

std::vector<Method> dipoleMethods() {
  return {
      {.id = "dipole",
       .title = "Dipole fit",
       .family = "Dipoles and scans",
       .help = "The few dipoles that explain the data best. The map shows how well one dipole would do at "
               "each point.",
       .unit = "goodness of fit",
       .parameters = {{.id = "dipoles",
                       .title = "Dipoles",
                       .help = "They are added in turn, and then moved together.",
                       .kind = Setting::Kind::Integer,
                       .initial = "1",
                       .lowest = 1,
                       .highest = 8},
                      {.id = "motion",
                       .title = "Over a window",
                       .help = "Fixed dipoles keep their place while their moments change. Moving ones are "
                               "fitted to each sample.",
                       .initial = "fixed",
                       .choices = {{"fixed", "Fixed"}, {"moving", "Moving"}}}},
       .adaptive = true,
       .imagesPower = false,
       .solve = solveDipoles,
       .references = {kMosher1992, kYang2005}}};
}

}  // namespace sourcescope
