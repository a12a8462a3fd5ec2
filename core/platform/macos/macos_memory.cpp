// macOS enforces no limit on a process's memory, and its allocator has no settings.
#include <sys/sysctl.h>

#include <limits>

#include "core/platform/blas_memory.h"
#include "core/platform/memory.h"
#include "core/platform/system_calls.h"

namespace sourcescope {

double system_calls::installedMemory() {
  std::uint64_t bytes = 0;
  std::size_t size = sizeof bytes;
  if (sysctlbyname("hw.memsize", &bytes, &size, nullptr, 0) != 0)
    throw std::system_error(lastSystemError(), "The size of the memory is unknown");
  return static_cast<double>(bytes);
}

double system_calls::allowedMemory() {
  return std::numeric_limits<double>::infinity();
}

std::optional<system_calls::ProcessLimit> system_calls::tightestProcessLimit() {
  return std::nullopt;
}

void system_calls::limitHeaps(int /*count*/) {}

void system_calls::keepFreedMemory() {}

void preferLargePages(void* /*start*/, std::size_t /*bytes*/) {}

int reserveBlasBuffers(int cores) {
  return cores;
}

}  // namespace sourcescope
