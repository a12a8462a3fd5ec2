#include "core/numeric/parallel.h"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <string_view>
#include <thread>

#include "core/platform/blas_memory.h"
#include "core/platform/memory.h"
#include "core/platform/process.h"

// NOLINTBEGIN(readability-identifier-naming): these names are OpenBLAS's.
extern "C" {
char* openblas_get_corename();
void openblas_set_num_threads(int count);
// Present only in builds that choose their kernels at run time.
[[gnu::weak]] void gotoblas_dynamic_quit();
[[gnu::weak]] void gotoblas_dynamic_init();
}
// NOLINTEND(readability-identifier-naming)

namespace sourcescope {
namespace {

// OpenBLAS takes a processor newer than itself for a Pentium 4, and then runs at a fifth of its speed.
void correctBlasKernels() {
// Only ELF lets a weak function be absent.
#if defined(__x86_64__) && defined(__ELF__)
  if (gotoblas_dynamic_init == nullptr || gotoblas_dynamic_quit == nullptr) return;
  if (std::string_view(openblas_get_corename()) != "Prescott") return;
  if (environmentVariable("OPENBLAS_CORETYPE") || __builtin_cpu_supports("avx2") == 0) return;
  const bool avx512 = __builtin_cpu_supports("avx512vl") != 0 && __builtin_cpu_supports("avx512bw") != 0;
  gotoblas_dynamic_quit();
  setEnvironmentVariable("OPENBLAS_CORETYPE", avx512 ? "SkylakeX" : "Haswell");
  gotoblas_dynamic_init();
  setEnvironmentVariable("OPENBLAS_CORETYPE", std::nullopt);
#endif
}

// TBB starts its threads when they are first needed, and ends the process if there is no room for one by
// then.
void startWorkers(int threads) {
  static const tbb::global_control most(tbb::global_control::max_allowed_parallelism, threads);
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(500);
  std::atomic<int> started = 0;
  tbb::parallel_for(0, threads, [&](int) {
    ++started;
    while (started < threads && std::chrono::steady_clock::now() < deadline) std::this_thread::yield();
  });
}

}  // namespace

void forEachBlock(Index size, Index blockSize, const Job& job,
                  const std::function<void(Index, Index)>& work) {
  const Index blocks = (size + blockSize - 1) / blockSize;
  const auto runBlock = [&](Index block) {
    job.throwIfStopped();
    work(block * blockSize, std::min(blockSize, size - block * blockSize));
  };
  if (blocks == 1) {
    runBlock(0);
    return;
  }
  // In an outer loop's context, this one would return half done and without an error when that loop fails.
  tbb::task_group_context own(tbb::task_group_context::isolated);
  // Isolation keeps a waiting thread from starting an outer loop's block inside this one.
  tbb::this_task_arena::isolate([&] { tbb::parallel_for(Index{0}, blocks, runBlock, own); });
  job.throwIfStopped();
}

void initialiseCompute() {
  correctBlasKernels();
  keepFreedMemory();
  // forEachBlock owns the cores; a second pool of threads would compete with it.
  openblas_set_num_threads(1);
  if (std::isinf(roomUnderLimits())) return;
  const int threads = reserveBlasBuffers(tbb::this_task_arena::max_concurrency());
  limitHeaps(threads);
  startWorkers(threads);
}

}  // namespace sourcescope
