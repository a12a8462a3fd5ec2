#include <benchmark/benchmark.h>

#include "core/detect/clustering.h"
#include "core/numeric/random.h"

namespace sourcescope::test {
namespace {

// Nine tenths are of twelve kinds, with noise of half their size. The rest are like nothing else.
void clusterSpikes(benchmark::State& state) {
  Random random(1);
  const Eigen::MatrixXd kinds = random.normals(61, 12);
  std::vector<Transient> spikes(state.range(0));
  for (Transient& spike : spikes) {
    const Eigen::VectorXf own =
        ((random.uniform() < 0.9 ? 2 : 0) * kinds.col(random.below(12)) + random.normals(61, 1))
            .cast<float>();
    spike.score = 10 + 10 * random.uniform();
    spike.signature = {own.head(40).normalized(), own.tail(21).normalized()};
  }
  while (state.KeepRunning()) clusterTransients(spikes, 9);
}

BENCHMARK(clusterSpikes)->Arg(10'000)->Arg(100'000)->Unit(benchmark::kMillisecond)->UseRealTime();

}  // namespace

}  // namespace sourcescope::test
