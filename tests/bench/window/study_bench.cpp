#include <benchmark/benchmark.h>
#include <QElapsedTimer>
#include <QSlider>

#include "tests/bench/window/painting.h"
#include "tests/support/suite.h"

namespace sourcescope::test {
namespace {

// From a step of the slider to the pixels of the N400 study's corrected map, with 2000 permutations.
void groupSlider(benchmark::State& state, GroupMeasure measure) {
  if (!haveSharedData()) return state.SkipWithError("../shared is absent.");
  ui::MainWindow window;
  window.show();
  window.group().changeSettings([&](GroupSettings& settings) {
    settings.analysis.condition = "Violation";
    settings.analysis.contrast.minus = "Control";
    settings.analysis.window = {0.35, 0.6};
    settings.measure = measure;
  });
  window.addToStudy({asText(sharedData("real/n400"))});
  paintResult(window);
  std::array<double, 31> times{};
  for ([[maybe_unused]] auto once : state) {
    for (size_t step = 0; step < times.size(); ++step) {
      QElapsedTimer timer;
      timer.start();
      window.findChild<QSlider*>("groupRegSlider")->setValue(static_cast<int>(step) - 30);
      paintResult(window);
      times.at(step) = 1e-6 * static_cast<double>(timer.nsecsElapsed());
    }
  }
  std::ranges::sort(times);
  state.counters["step_ms"] = times[times.size() / 2];
  state.counters["slowest_ms"] = times.back();
}
BENCHMARK_CAPTURE(groupSlider, strength, GroupMeasure::Strength)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(groupSlider, current, GroupMeasure::Current)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace

}  // namespace sourcescope::test
