#include <benchmark/benchmark.h>
#include <sys/resource.h>

#include "core/cohort/group_engine.h"
#include "core/cohort/subject_search.h"
#include "tests/support/suite.h"

namespace sourcescope::test {
namespace {

// From the files of the N400 study, each taken so many times, to the corrected source map. As the window does
// it, each subject is judged too, and lead fields are kept for the slider. Run each in a process of its own.
void groupFromFiles(benchmark::State& state, bool asWindow) {
  if (!haveSharedData()) return state.SkipWithError("../shared is absent.");
  for ([[maybe_unused]] auto timed : state) {
    GroupStudy study;
    addSubjects(study.subjects, {sharedData("real/n400")});
    for (size_t i = 26; i < 26 * static_cast<size_t>(state.range(0)); ++i) {
      study.subjects.push_back(study.subjects[i % 26]);
      study.subjects.back().id = concat(i);
    }
    study.settings.analysis.condition = "Violation";
    study.settings.analysis.contrast.minus = "Control";
    study.settings.analysis.window = {0.35, 0.6};
    const GroupResult result =
        GroupEngine(asWindow ? GroupEngine::usualBudget() : 0).compute(study, {.verdicts = asWindow});
    state.counters["subjects"] = static_cast<double>(result.used.size());
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  state.counters["peak_MB"] = static_cast<double>(usage.ru_maxrss >> 10);
}
BENCHMARK_CAPTURE(groupFromFiles, command, false)
    ->Arg(1)
    ->Arg(10)
    ->Unit(benchmark::kSecond)
    ->UseRealTime()
    ->Iterations(1);
BENCHMARK_CAPTURE(groupFromFiles, window, true)
    ->Arg(1)
    ->Arg(10)
    ->Unit(benchmark::kSecond)
    ->UseRealTime()
    ->Iterations(1);

}  // namespace

}  // namespace sourcescope::test
