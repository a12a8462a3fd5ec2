#include <benchmark/benchmark.h>
#include <sys/resource.h>
#include <QProcess>

#include <Eigen/Geometry>
#include "core/base/text.h"
#include "core/io/npy.h"
#include "core/io/open.h"
#include "core/numeric/linear_algebra.h"
#include "core/preprocess/artifacts/decomposition.h"
#include "core/study/pipeline.h"
#include "core/study/verdict.h"
#include "tests/support/files.h"
#include "tests/support/simulated_trials.h"
#include "tests/support/suite.h"

namespace sourcescope::test {
namespace {

// Where tests/peer/rhythm_speed.py finds the same data; empty for nowhere.
std::string peerFile(const std::string& name) {
  const std::string folder = qEnvironmentVariable("SOURCESCOPE_PEER_DATA").toStdString();
  return folder.empty() ? "" : concat(folder, "/", name);
}

// From 100 trials in memory and a ready lead field to the map in decibels, for a new band each time.
void dicsFromTrials(benchmark::State& state, bool withVerdict) {
  if (!haveSharedData()) return state.SkipWithError("../shared is absent.");
  const auto trials = TrialMaker::inHelmetOf(*audvis(), 500).epochs(50, {-0.5, 1}, 1, {});
  AnalysisSettings settings;
  settings.space.spacing = 5.17 * kMillimetre;
  settings.method.id = "dics";
  settings.contrast.minus = "b";
  settings.contrast.band = FrequencyBand{8, 13};
  Pipeline pipeline;
  const Reconstruction first = pipeline.image(trials, settings);
  if (const std::string file = peerFile("trials-epo.fif"); !file.empty()) {
    saveStream(file, streamOf(*trials));
    saveNpyMatrix(peerFile("points.npy"), first.space->points);
  }
  for (int step = 1; state.KeepRunning(); ++step) {
    settings.contrast.band = FrequencyBand{8.0 + step % 7, 13.0 + step % 7};
    benchmark::DoNotOptimize(withVerdict ? pipeline.judged(trials, settings)
                                         : pipeline.image(trials, settings));
  }
  state.counters["points"] = static_cast<double>(first.space->size());
}

// From the samples to the classes. As in real EEG, most of the sources are nearly Gaussian.
void icaOfTenMinutes(benchmark::State& state) {
  constexpr Index kSamples = Index{250} * 600;
  Random random(1);
  Eigen::ArrayXXd sources = random.normals(64, kSamples);
  for (Index i = 0; i < 64; ++i) {
    const double unsteadiness = 0.15 + 0.8 * std::exp(-static_cast<double>(i) / 8);
    for (Index first = 0; first < kSamples; first += 125)
      sources.row(i).segment(first, 125) *= std::exp(unsteadiness * random.normal());
  }
  const Stream stream =
      TrialMaker("cap-64", 250).continuous((1e-6 * random.normals(64, 64) * sources.matrix()).cast<float>());
  if (const std::string file = peerFile("mixture_raw.fif"); !file.empty()) saveStream(file, stream);
  while (state.KeepRunning()) {
    const auto found = decompose(stream, {.count = 64}, {});
    state.counters["steps"] = found->iterations;
    state.counters["settled"] = found->warnings.empty() ? 1 : 0;
  }
}

// The greatest memory of the two commands, for 3,000 epochs of 256 channels and 251 samples: 770 MB of them.
void manyEpochsWrittenAndImaged(benchmark::State& state) {
  const Scratch scratch;
  {
    Recording cap = makeSensorArray("cap-128");
    for (int i = 0; i < 128; ++i) {
      Channel turned = cap.channels[i];
      turned.name += "b";
      turned.position = Eigen::AngleAxisd(0.13, Point::UnitZ()) * turned.position.value_or(Point::Zero());
      cap.channels.push_back(turned);
    }
    const TrialMaker maker(cap, 250);
    Random random(1);
    Stream stream = maker.continuous({});
    stream.samples =
        computedSamples(Index{3002} * 250, [noise = maker.noise(9973, random)](Index first, Index count) {
          Eigen::MatrixXf samples(noise.rows(), count);
          for (Index i = 0; i < count; ++i) samples.col(i) = noise.col((first + i) % noise.cols());
          return samples;
        });
    for (int i = 1; i <= 3000; ++i) stream.header.events.push_back({1.0 * i, 0, i % 2 == 0 ? "a" : "b"});
    saveStream(scratch.path("long_raw.fif"), stream);
  }
  const auto run = [&](const QString& arguments) {
    QProcess process;
    process.setWorkingDirectory(asText(scratch.path("")));
    process.start(asText(builtProgram("sourcescope-cli")), arguments.split(' '));
    if (!process.waitForFinished(-1) || process.exitCode() != 0)
      state.SkipWithError(process.readAllStandardError().constData());
  };
  while (state.KeepRunning()) {
    run("average long_raw.fif --out long-ave.fif --epochs-out long-epo.fif");
    run("image long-epo.fif --method lcmv --window=0,0.8 --minus a");
  }
  rusage usage{};
  getrusage(RUSAGE_CHILDREN, &usage);
  state.counters["peak_MB"] = static_cast<double>(usage.ru_maxrss) / 1024;
}

// First, because a child's peak memory starts at its parent's.
BENCHMARK(manyEpochsWrittenAndImaged)->Unit(benchmark::kSecond)->UseRealTime()->Iterations(1);
BENCHMARK_CAPTURE(dicsFromTrials, map, false)->Unit(benchmark::kMillisecond)->UseRealTime();
BENCHMARK_CAPTURE(dicsFromTrials, judged, true)->Unit(benchmark::kMillisecond)->UseRealTime();
BENCHMARK(icaOfTenMinutes)->Unit(benchmark::kMillisecond)->UseRealTime()->MinTime(2);

}  // namespace

}  // namespace sourcescope::test
