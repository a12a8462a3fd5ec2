#include <benchmark/benchmark.h>

#include "tests/support/known_sources.h"
#include "tests/support/search_trial.h"

namespace sourcescope::test {
namespace {

Box upperHead() {
  return {Point(-0.07, -0.07, 0.02), Point(0.07, 0.07, 0.11)};
}

// From the samples to the peaks, with the head model and the lead field.
void searchFromScratch(benchmark::State& state) {
  const auto recording = searchTrial(1, upperHead());
  while (state.KeepRunning())
    benchmark::DoNotOptimize(Pipeline().image(recording, {.method = {"max-contrast"}}));
}

// A new active window in the default head of a real EEG, whose lead field is ready.
void searchInFittedBem(benchmark::State& state) {
  const auto recording = searchTrial(1, upperHead());
  Pipeline pipeline;
  AnalysisSettings settings{.head = {.kind = HeadKind::FittedBem}, .method = {"max-contrast"}};
  pipeline.image(recording, settings);
  for (int step = 0; state.KeepRunning(); ++step) {
    settings.window = Interval{0, 0.2 + 0.002 * (step % 50)};
    benchmark::DoNotOptimize(pipeline.image(recording, settings));
  }
}

void searchAgainstExhaustive(benchmark::State& state) {
  std::uint64_t seed = 0;
  double same = 0;
  double evaluations = 0;
  while (state.KeepRunning()) {
    const SearchComparison comparison = compareSearches(searchTrial(++seed, upperHead()), {});
    same += comparison.samePeak ? 1 : 0;
    evaluations += comparison.evaluations;
  }
  state.counters["same_peak"] = {same, benchmark::Counter::kAvgIterations};
  state.counters["evaluation_share"] = {evaluations, benchmark::Counter::kAvgIterations};
}

void searchSlider(benchmark::State& state, const char* method, const char* array) {
  const auto recording = simulated(knownSources(array, 2));
  Pipeline pipeline;
  AnalysisSettings settings{.method = {method}};
  pipeline.image(recording, settings);
  double regularisation = 1;
  while (state.KeepRunning()) {
    settings.method.values["reg"] = std::to_string(regularisation += 0.001);
    benchmark::DoNotOptimize(pipeline.image(recording, settings));
  }
}

BENCHMARK(searchFromScratch)->Unit(benchmark::kMillisecond)->UseRealTime();
BENCHMARK(searchInFittedBem)->Unit(benchmark::kMillisecond)->UseRealTime();
BENCHMARK(searchAgainstExhaustive)->Unit(benchmark::kSecond)->UseRealTime()->Iterations(40);
BENCHMARK_CAPTURE(searchSlider, contrastEeg, "max-contrast", "cap-64")
    ->Unit(benchmark::kMillisecond)
    ->UseRealTime();
BENCHMARK_CAPTURE(searchSlider, contrastMeg, "max-contrast", "helmet-148")
    ->Unit(benchmark::kMillisecond)
    ->UseRealTime();
BENCHMARK_CAPTURE(searchSlider, loretaMeg, "loreta", "helmet-148")
    ->Unit(benchmark::kMillisecond)
    ->UseRealTime();

}  // namespace
}  // namespace sourcescope::test
