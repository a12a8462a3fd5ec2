// OpenBLAS maps 128 MB for each thread that is inside it, and tries for ever if the system refuses. So under
// a limit its buffers are mapped at the start, and the threads take turns with them.
#include "core/platform/blas_memory.h"

#include <dlfcn.h>
#include <semaphore.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <vector>

#include "core/platform/memory.h"

namespace sourcescope::blas_memory {
namespace {

// OpenBLAS starts before our constructors run, so these have none.
sem_t freeBuffers;
constinit std::atomic<bool> rationed = false;
constinit thread_local int buffersHeld = 0;

template <typename Function>
Function* original(const char* name) {
  void* found = dlsym(RTLD_NEXT, name);
  return reinterpret_cast<Function*>(found != nullptr ? found : dlsym(RTLD_DEFAULT, name));
}

}  // namespace
}  // namespace sourcescope::blas_memory

// In our programs these take the place of OpenBLAS's own. The library does not export them.
// They are weak, and so give way in the Python package, which has a copy of OpenBLAS within it.
// NOLINTBEGIN(readability-identifier-naming): these names are OpenBLAS's.
extern "C" {

// Otherwise it starts a thread with a buffer for each core while it is loaded, and we use none of them.
[[gnu::weak]] int openblas_num_threads_env() {
  return 1;
}

[[gnu::weak]] void* blas_memory_alloc(int position) {
  namespace own = sourcescope::blas_memory;
  static auto* const allocate = own::original<void*(int)>("blas_memory_alloc");
  if (own::rationed && own::buffersHeld++ == 0) {
    while (sem_wait(&own::freeBuffers) != 0 && errno == EINTR) {
    }
  }
  return allocate(position);
}

[[gnu::weak]] void blas_memory_free(void* buffer) {
  namespace own = sourcescope::blas_memory;
  static auto* const release = own::original<void(void*)>("blas_memory_free");
  release(buffer);
  if (own::buffersHeld > 0 && --own::buffersHeld == 0) sem_post(&own::freeBuffers);
}
}
// NOLINTEND(readability-identifier-naming)

namespace sourcescope {

int reserveBlasBuffers(int cores) {
  constexpr double kBuffer = 135e6;
  constexpr double kLeastWork = 30e6;
  static int count = 0;
  if (blas_memory::rationed) return count;
  requireRoom(kBuffer + kLeastWork, "Sourcescope");
  // Most of the room is left to the data.
  count = static_cast<int>(std::clamp(roomUnderLimits() / 4 / kBuffer, 1.0, static_cast<double>(cores)));
  std::vector<void*> buffers(count);
  for (void*& buffer : buffers) buffer = blas_memory_alloc(0);
  for (void* buffer : buffers) blas_memory_free(buffer);
  sem_init(&blas_memory::freeBuffers, 0, count);
  blas_memory::rationed = true;
  return count;
}

}  // namespace sourcescope
