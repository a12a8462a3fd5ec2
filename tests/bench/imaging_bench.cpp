// Imaging the 306 channels of the shared audvis recording on a grid of about 14,000 points.
#include <benchmark/benchmark.h>
#include <sys/resource.h>
#include <chrono>

#include "core/base/text.h"
#include "core/io/open.h"
#include "core/study/pipeline.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {
namespace {

AnalysisSettings auditorySettings(const std::string& method) {
  return {.condition = "Right Auditory",
          .space = {.spacing = 4.77 * kMillimetre},
          .time = 0.093,
          .method = {method}};
}

// Times `step`, which gets a warm pipeline and the number of the repetition.
template <typename Step>
void timeImaging(benchmark::State& state, const std::string& method, Step step) {
  if (!haveSharedData()) {
    state.SkipWithError("../shared is absent.");
    return;
  }
  Pipeline pipeline;
  const Reconstruction first = pipeline.image(audvis(), auditorySettings(method));
  int repetition = 0;
  for ([[maybe_unused]] auto timed : state)
    benchmark::DoNotOptimize(step(pipeline, auditorySettings(method), ++repetition));
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  state.counters = {{"channels", first.data->used.size()},
                    {"points", first.space->size()},
                    {"peak_MB", usage.ru_maxrss >> 10}};
}

Reconstruction afterSliderStep(Pipeline& pipeline, AnalysisSettings settings, int repetition) {
  settings.method.values["reg"] = formatExact(0.1 + 1e-4 * repetition);
  return pipeline.image(audvis(), settings);
}

void fileToMap(benchmark::State& state, const std::string& method) {
  timeImaging(state, method, [](Pipeline&, const AnalysisSettings& settings, int) {
    return Pipeline().image(std::make_shared<Recording>(openRecording(audvis()->name)), settings);
  });
}

void sliderStep(benchmark::State& state, const std::string& method) {
  timeImaging(state, method, afterSliderStep);
}

void provisionalStep(benchmark::State& state, const std::string& method) {
  timeImaging(state, method, [](Pipeline& pipeline, AnalysisSettings settings, int repetition) {
    settings.method.values["reg"] = formatExact(0.1 + 1e-4 * repetition);
    return pipeline.imageSoon(audvis(), settings);
  });
}

// From the recording in memory to a judged map. Run each case alone to see its memory.
void onGrid(benchmark::State& state, const std::string& method, double spacing) {
  if (!haveSharedData()) return state.SkipWithError("../shared is absent.");
  AnalysisSettings settings = auditorySettings(method);
  settings.space.spacing = spacing * kMillimetre;
  audvis();
  for ([[maybe_unused]] auto timed : state) {
    Pipeline pipeline;
    state.counters["points"] = static_cast<double>(pipeline.problem(audvis(), settings).space->size());
    const auto start = std::chrono::steady_clock::now();
    pipeline.image(audvis(), settings);
    state.counters["method_s"] =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    pipeline.judged(audvis(), settings);
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  state.counters["peak_MB"] = static_cast<double>(usage.ru_maxrss >> 10);
}

void timeStep(benchmark::State& state, const std::string& method) {
  timeImaging(state, method, [](Pipeline& pipeline, AnalysisSettings settings, int repetition) {
    settings.time = 0.002 * (repetition % 200);
    return pipeline.image(audvis(), settings);
  });
}

// A new regularisation and a new voxel each time, as the window asks for them.
void kernelStep(benchmark::State& state, const std::string& method, Show show) {
  timeImaging(state, method, [show](Pipeline& pipeline, const AnalysisSettings& settings, int repetition) {
    const Point voxel = Point(-50 + repetition % 30, 10, 70) * kMillimetre;
    return pipeline.resolution(afterSliderStep(pipeline, settings, repetition), {show, voxel});
  });
}

#define IMAGING_BENCHMARK(...) BENCHMARK_CAPTURE(__VA_ARGS__)->Unit(benchmark::kMillisecond)->UseRealTime()
IMAGING_BENCHMARK(fileToMap, sloreta, "sloreta");
IMAGING_BENCHMARK(sliderStep, mne, "mne");
IMAGING_BENCHMARK(sliderStep, dspm, "dspm");
IMAGING_BENCHMARK(sliderStep, sloreta, "sloreta");
IMAGING_BENCHMARK(sliderStep, lcmv, "lcmv");
IMAGING_BENCHMARK(sliderStep, eigenspace, "eigenspace");
IMAGING_BENCHMARK(sliderStep, eloreta, "eloreta");
IMAGING_BENCHMARK(sliderStep, agmnRug, "agmn-rug");
IMAGING_BENCHMARK(sliderStep, champagne, "champagne");
IMAGING_BENCHMARK(provisionalStep, eloreta, "eloreta");
IMAGING_BENCHMARK(provisionalStep, agmnRug, "agmn-rug");
IMAGING_BENCHMARK(provisionalStep, champagne, "champagne");
IMAGING_BENCHMARK(timeStep, sloreta, "sloreta");
IMAGING_BENCHMARK(kernelStep, sloretaPointSpread, "sloreta", Show::PointSpread);
IMAGING_BENCHMARK(kernelStep, sloretaBeamResponse, "sloreta", Show::BeamResponse);
IMAGING_BENCHMARK(kernelStep, lcmvPointSpread, "lcmv", Show::PointSpread);
IMAGING_BENCHMARK(kernelStep, sloretaBiasMap, "sloreta", Show::Bias);
IMAGING_BENCHMARK(kernelStep, sloretaSpreadMap, "sloreta", Show::Spread);
IMAGING_BENCHMARK(kernelStep, mneBiasMap, "mne", Show::Bias);
IMAGING_BENCHMARK(kernelStep, lcmvBiasMap, "lcmv", Show::Bias);
IMAGING_BENCHMARK(onGrid, loreta4mm, "loreta", 4.3)->Iterations(1);
IMAGING_BENCHMARK(onGrid, loreta2mm, "loreta", 2)->Iterations(1);
IMAGING_BENCHMARK(onGrid, sloreta2mm, "sloreta", 2)->Iterations(1);
IMAGING_BENCHMARK(onGrid, lcmv2mm, "lcmv", 2)->Iterations(1);
IMAGING_BENCHMARK(onGrid, eloreta2mm, "eloreta", 2)->Iterations(1);
IMAGING_BENCHMARK(onGrid, agmnRug2mm, "agmn-rug", 2)->Iterations(1);
IMAGING_BENCHMARK(onGrid, champagne2mm, "champagne", 2)->Iterations(1);

}  // namespace
}  // namespace sourcescope::test
