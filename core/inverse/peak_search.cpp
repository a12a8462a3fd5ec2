#include "core/inverse/peak_search.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <map>
#include "core/base/text.h"
#include "core/inverse/peaks.h"
#include "core/platform/memory.h"

namespace sourcescope {

namespace {

// Candidates that end nearer than this have climbed the same hill.
constexpr double kSeparatePeaks = 8 * kMillimetre;

Points asColumns(const std::vector<Point>& list) {
  Points points(3, std::ssize(list));
  for (Index i = 0; i < points.cols(); ++i) points.col(i) = list[i];
  return points;
}

Eigen::VectorXf scanPoints(const SearchSpace& space, const Scan& scan, const Points& points, const Job& job) {
  Eigen::VectorXf values(points.cols());
  std::atomic<Index> done = 0;
  forEachBlock(points.cols(), 64, job, [&](Index first, Index count) {
    values.segment(first, count) = scan(space.fieldAt(points.middleCols(first, count)));
    job.report("Searching", static_cast<double>(done += count) / static_cast<double>(points.cols()));
  });
  return values;
}

std::vector<Peak> peaksOn(const SourceSpace& space, const Eigen::VectorXf& values, Index most) {
  std::vector<Peak> peaks;
  for (const Index point : localMaxima(space, values, most))
    peaks.push_back({space.points.col(point), values[point]});
  return peaks;
}

std::vector<Peak> separatePeaks(std::vector<Peak> peaks, Index most) {
  std::ranges::stable_sort(peaks, std::greater(), &Peak::value);
  std::vector<Peak> kept;
  for (const Peak& peak : peaks) {
    const auto near = [&](const Peak& other) {
      return (other.position - peak.position).norm() < kSeparatePeaks;
    };
    if (std::ssize(kept) < most && std::ranges::none_of(kept, near)) kept.push_back(peak);
  }
  return kept;
}

// One level: the multiples of `spacing`, each evaluated at most once.
class HillClimb {
 public:
  HillClimb(const SearchSpace& space, const Scan& scan, double spacing)
      : space_(space), scan_(scan), spacing_(spacing) {}

  // Moves each candidate to the best point about it until none is better.
  SearchLevel climb(std::vector<Peak>& candidates, const Job& job) {
    for (bool moved = true; moved;) {
      evaluateAround(candidates, job);
      moved = false;
      for (Peak& peak : candidates) {
        for (const Key& cell : cellsAround(peak.position)) {
          const double value = values_.at(cell);
          if (!(value > peak.value)) continue;
          peak = {positionOf(cell), value};
          moved = true;
        }
      }
    }
    return {spacing_, asColumns(tried_)};
  }

 private:
  using Key = std::array<int, 3>;

  [[nodiscard]] Point positionOf(const Key& cell) const {
    return spacing_ * Point(cell[0], cell[1], cell[2]);
  }

  // Two steps each way: with one, a climb stops on a ridge that runs between the neighbours.
  [[nodiscard]] std::vector<Key> cellsAround(const Point& position) const {
    const Cell middle = (position / spacing_).array().round().cast<int>();
    std::vector<Key> cells(125);
    for (int i = 0; i < 125; ++i)
      cells[i] = {middle.x() + i % 5 - 2, middle.y() + i / 5 % 5 - 2, middle.z() + i / 25 - 2};
    return cells;
  }

  void evaluateAround(const std::vector<Peak>& candidates, const Job& job) {
    std::vector<Key> cells;
    std::vector<Point> fresh;
    for (const Peak& candidate : candidates) {
      for (const Key& cell : cellsAround(candidate.position)) {
        if (!values_.emplace(cell, 0).second || !space_.contains(positionOf(cell))) continue;
        cells.push_back(cell);
        fresh.push_back(positionOf(cell));
      }
    }
    const Eigen::VectorXf values = scanPoints(space_, scan_, asColumns(fresh), job.quiet());
    for (Index i = 0; i < values.size(); ++i) values_[cells[i]] = values[i];
    tried_.insert(tried_.end(), fresh.begin(), fresh.end());
  }

  const SearchSpace& space_;
  const Scan& scan_;
  double spacing_;
  std::map<Key, float> values_;
  std::vector<Point> tried_;
};

SourceSpace fineGrid(const SearchSpace& space, double spacing, const Job& job) {
  const Cell low = (space.bounds().low.array() / spacing - 1e-6).ceil().cast<int>();
  const Cell high = (space.bounds().high.array() / spacing + 1e-6).floor().cast<int>();
  Lattice lattice{(high - low).array().max(-1) + 1, spacing, spacing * low.cast<double>()};
  requireMemory(64 * lattice.shape.cast<double>().prod(), "An exhaustive search",
                "Search hierarchically, or in a smaller region.");
  std::vector<Point> inside;
  for (int z = low.z(); z <= high.z(); ++z) {
    job.throwIfStopped();
    for (int y = low.y(); y <= high.y(); ++y) {
      for (int x = low.x(); x <= high.x(); ++x) {
        const Point point = spacing * Point(x, y, z);
        const bool allowed = space.contains(point);
        lattice.points.push_back(allowed ? static_cast<int>(inside.size()) : -1);
        if (allowed) inside.push_back(point);
      }
    }
  }
  return {asColumns(inside), std::move(lattice)};
}

}  // namespace

std::vector<Setting> searchParameters() {
  return {
      {.id = "search",
       .title = "Peak search",
       .help = "Hierarchical follows the grid's peaks on ever finer grids. Exhaustive tries every point of "
               "the finest, and is slow.",
       .initial = "hierarchical",
       .choices = {{"hierarchical", "Hierarchical"}, {"exhaustive", "Exhaustive"}, {"grid", "Grid only"}}},
      {.id = "finest",
       .title = "Finest spacing",
       .help = "The spacing at which the peak search ends.",
       .kind = Setting::Kind::Number,
       .initial = "1",
       .lowest = 0.1,
       .highest = 10,
       .unit = "mm",
       .advanced = true}};
}

SearchResult searchPeaks(const SearchSpace& space, const Scan& scan, const Eigen::VectorXf& map, Index most,
                         const Parameters& parameters, const Job& job) {
  const SourceSpace& sources = space.sources();
  const double finest = parameters.value("finest") * kMillimetre;
  const double coarsest = sources.lattice && !space.head().onlyAt ? sources.lattice->spacing : 0;
  if (parameters.is("search", "grid") || space.fixedOrientations() || coarsest < 1.001 * finest)
    return {.peaks = peaksOn(sources, map, most), .evaluations = sources.size()};
  if (parameters.is("search", "exhaustive")) {
    const SourceSpace fine = fineGrid(space, finest, job);
    const Eigen::VectorXf values = scanPoints(space, scan, fine.points, job);
    return {.peaks = separatePeaks(peaksOn(fine, values, fine.size()), most), .evaluations = fine.size()};
  }
  // A sharp peak between grid points looks weak at first, so more are followed than are wanted.
  constexpr Index kFewestCandidates = 4;
  SearchResult result{.peaks = peaksOn(sources, map, std::max(most, kFewestCandidates)),
                      .levels = {{coarsest, sources.points}},
                      .evaluations = sources.size()};
  for (Index steps = std::max<Index>(2, std::lround(coarsest / finest)); steps > 1;) {
    steps /= 2;
    HillClimb level(space, scan, static_cast<double>(steps) * finest);
    result.levels.push_back(level.climb(result.peaks, job));
    result.evaluations += result.levels.back().points.cols();
  }
  result.peaks = separatePeaks(std::move(result.peaks), most);
  return result;
}

void adoptSearch(Solution& solution, SearchResult result) {
  solution.notes.push_back(result.levels.empty()
                               ? concat("Peaks from all of ", result.evaluations, " points")
                               : concat("Peaks searched down to ", result.levels.back().spacing / kMillimetre,
                                        " mm in ", result.evaluations, " evaluations"));
  solution.peaks = std::move(result.peaks);
  solution.levels = std::move(result.levels);
  solution.evaluations = result.evaluations;
}

}  // namespace sourcescope
