#include <algorithm>
#include <cmath>
#include "core/base/text.h"
#include "core/inverse/constraints.h"
#include "core/inverse/dipole_fit.h"
#include "core/inverse/literature.h"
#include "core/inverse/loading.h"
#include "core/inverse/peak_search.h"

namespace sourcescope {

// Scans for dipoles whose field lies in the signal subspace: MUSIC (Mosher, Lewis and Leahy 1992) and its
// recursive form (Mosher and Leahy 1999). The map is 1 / (1 − r²) for the subspace correlation r.
namespace {

constexpr const char* kMosher1999 =
    "Mosher JC, Leahy RM (1999). Source localization using recursively applied and projected (RAP) MUSIC. "
    "IEEE Trans Signal Process 47.";
constexpr const char* kMakela2018 =
    "Mäkelä N, Stenroos M, Sarvas J, Ilmoniemi RJ (2018). Truncated RAP-MUSIC (TRAP-MUSIC) for MEG and EEG "
    "source localization. NeuroImage 167.";

constexpr Index kMusicPeaks = 10;
constexpr std::string_view kMusicUnit = "1 / (1 − r²)";

struct SubspaceScan {
  Eigen::MatrixXd signal;  // orthonormal, and orthogonal to `found`
  Eigen::MatrixXd found;   // orthonormal

  [[nodiscard]] Eigen::VectorXf values(const LeadField& field, const Job& job) const {
    const Blocks norms = projectedNorms(field, found, job);
    const Blocks inSignal = factorForms(field, signal, job);
    Eigen::VectorXf result(field.points());
    forEachBlock(field.points(), 1024, job, [&](Index first, Index count) {
      for (Index point = first; point < first + count; ++point) {
        const Eigen::Vector3d direction = bestDirection(inSignal[point], norms[point], field.components);
        const double squared = along(inSignal[point], direction) * reciprocal(along(norms[point], direction));
        // Single precision tells no closer match apart.
        result[point] = static_cast<float>(1 / (std::max(0.0, 1 - squared) + 1e-6));
      }
    });
    return result;
  }

  [[nodiscard]] Eigen::Vector3d direction(const LeadField& one) const {
    return bestDirection(factorForms(one, signal, {})[0], projectedNorms(one, found, {})[0], one.components);
  }

  [[nodiscard]] SearchResult search(const SearchSpace& space, const Eigen::VectorXf& map, Index most,
                                    const MethodInput& input) const {
    const Scan scan = [&](const LeadField& field) { return values(field, {}); };
    return searchPeaks(space, scan, map, most, input.parameters, input.job);
  }
};

// Also gives `solution` the spectrum and the subspace's size.
Eigen::MatrixXd signalVectors(const MethodInput& input, Solution& solution) {
  const Eigensystem system = eigensystem(input.covariance->matrix());
  if (!(system.values[0] > 0))
    throw InputError(
        "There is no signal subspace: the window's samples are all zero. Choose another window.");
  solution.spectrum = system.values.cwiseMax(0);
  solution.subspace = signalSubspace(input.parameters, solution.spectrum, input.covariance->samples());
  // With less room for noise, some direction at every point lies in the signal subspace.
  const Index most = input.problem.rank() - input.problem.components() - 1;
  if (input.parameters.is("subspace", "auto")) solution.subspace = std::min(solution.subspace, most);
  if (solution.subspace > most || most < 1) {
    throw InputError(concat("The signal subspace leaves too few of the data's ", input.problem.rank(),
                            " dimensions to the noise. Choose a smaller one, or use more channels."));
  }
  solution.notes.push_back(concat("Signal subspace: ", solution.subspace, " of ", input.problem.rank()));
  return system.vectors.leftCols(solution.subspace);
}

Solution solveMusic(const MethodInput& input) {
  Solution solution{.followsWindow = false};
  const SubspaceScan scan{signalVectors(input, solution)};
  const SearchSpace space(input);
  const Eigen::VectorXf map = scan.values(input.problem.field(), input.job);
  adoptSearch(solution, scan.search(space, map, kMusicPeaks, input));
  solution.map = map;
  for (Peak& peak : solution.peaks) {
    const LeadField one = space.fieldAt(peak.position);
    const Eigen::VectorXf pattern = one.gain * scan.direction(one).head(one.components).cast<float>();
    Index strongest = 0;
    (input.data.samples(input.peakSamples()).transpose() * pattern).cwiseAbs().maxCoeff(&strongest);
    peak.time = input.data.axis.time(input.peakSamples().first + strongest);
  }
  return solution;
}

void addOrientedDipole(DipoleModel& model, const Point& position, const LeadField& one,
                       const Eigen::Vector3d& direction) {
  const Index index = model.positions.cols();
  const Eigen::VectorXf weights = direction.head(one.components).cast<float>();
  model.positions.conservativeResize(3, index + 1);
  model.positions.col(index) = position;
  model.patterns.conservativeResize(one.gain.rows(), index + 1);
  model.patterns.col(index) = (one.gain * weights).cast<double>();
  model.directions.conservativeResizeLike(Eigen::MatrixXd::Zero(3 * index + 3, index + 1));
  model.directions.bottomRightCorner(3, 1) = (one.axes * weights).cast<double>();
}

Solution solveRapMusic(const MethodInput& input) {
  Solution solution;
  const Eigen::MatrixXd signal = signalVectors(input, solution);
  const SearchSpace space(input);
  const double least = 1 / (1 - std::pow(input.parameters.value("correlation"), 2) + 1e-6);
  SubspaceScan scan{signal};
  DipoleModel model;
  SearchResult all;
  Eigen::VectorXf combined = Eigen::VectorXf::Zero(input.problem.points());
  for (Index left = signal.cols(); left > 0 && std::ssize(all.peaks) < kMusicPeaks;) {
    const Eigen::VectorXf map = scan.values(input.problem.field(), input.job);
    SearchResult result = scan.search(space, map, 1, input);
    all.evaluations += result.evaluations;
    if (result.peaks.empty() || (result.peaks[0].value < least && !all.peaks.empty())) break;
    if (all.peaks.empty()) all.levels = std::move(result.levels);
    const Peak& peak = all.peaks.emplace_back(result.peaks[0]);
    combined = combined.cwiseMax(map);
    const LeadField one = space.fieldAt(peak.position);
    addOrientedDipole(model, peak.position, one, scan.direction(one));
    scan.found = orthonormalBasis(model.patterns);
    // Each source takes a dimension with it, or what is left of it would be found again (Mäkelä and others
    // 2018).
    const Eigen::MatrixXd rest = orthonormalBasis(signal - scan.found * (scan.found.transpose() * signal));
    left = std::min(left - 1, rest.cols());
    scan.signal = rest.leftCols(left);
  }
  solution.map = combined;
  if (all.peaks.empty()) return solution;
  if (all.peaks[0].value < least) {
    solution.warnings.push_back(concat("No dipole reaches the least correlation; the best has ",
                                       std::sqrt(1 - 1 / all.peaks[0].value),
                                       ". Try a larger signal subspace."));
  }
  const DipoleEstimate overall = estimateMoments(space, model, input.peakSamples());
  for (Peak& peak : all.peaks) {
    for (const FittedDipole& dipole : overall.dipoles) {
      if (dipole.position == peak.position) peak.time = dipole.time;
    }
  }
  std::ranges::stable_sort(all.peaks, std::greater(), &Peak::value);
  adoptSearch(solution, std::move(all));
  DipoleEstimate imaged = estimateMoments(space, model, input.imaged.range);
  solution.dipoles = std::move(imaged.dipoles);
  solution.modelled = std::move(imaged.modelled);
  return solution;
}

Method subspaceMethod(std::string id, std::string title, std::vector<Setting> parameters,
                      Solution (*solve)(const MethodInput&), std::string help,
                      std::vector<std::string> references) {
  std::ranges::move(searchParameters(), std::back_inserter(parameters));
  return {.id = std::move(id),
          .title = std::move(title),
          .family = "Dipoles and scans",
          .help = std::move(help),
          .unit = std::string(kMusicUnit),
          .parameters = std::move(parameters),
          .usesCovariance = true,
          .adaptive = true,
          .imagesPower = false,
          .solve = solve,
          .references = std::move(references)};
}

}  // namespace

std::vector<Method> musicMethods() {
  const Setting correlation{.id = "correlation",
                            .title = "Least correlation",
                            .help = "The search ends when no dipole matches the signal subspace this well.",
                            .kind = Setting::Kind::Number,
                            .initial = "0.8",
                            .highest = 1};
  return {
      subspaceMethod("music", "MUSIC", {subspaceParameter()}, solveMusic,
                     "Peaks where a dipole's field lies in the signal subspace. Sources in step are missed.",
                     {kMosher1992}),
      subspaceMethod("rap-music", "RAP-MUSIC", {subspaceParameter(), correlation}, solveRapMusic,
                     "MUSIC that finds one dipole at a time, and projects it out before the next.",
                     {kMosher1999, kMakela2018})};
}

}  // namespace sourcescope
