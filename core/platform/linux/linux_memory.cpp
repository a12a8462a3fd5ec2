#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <limits>
#include <memory>
#include <sstream>

#include "core/platform/memory.h"
#include "core/platform/system_calls.h"

namespace sourcescope {
namespace {

double limitOn(int resource) {
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(resource, &limit);
  return limit.rlim_cur == RLIM_INFINITY ? std::numeric_limits<double>::infinity()
                                         : static_cast<double>(limit.rlim_cur);
}

}  // namespace

double system_calls::installedMemory() {
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
}

double system_calls::allowedMemory() {
  std::ostringstream membership;
  membership << std::ifstream("/proc/self/cgroup").rdbuf();
  return std::min({controlGroupMemory(membership.str()), limitOn(RLIMIT_AS), limitOn(RLIMIT_DATA)});
}

std::optional<system_calls::ProcessLimit> system_calls::tightestProcessLimit() {
  // In pages: the first is all that is mapped, and the sixth the data.
  std::array<double, 6> sizes{};
  std::ifstream file("/proc/self/statm");
  for (double& size : sizes) file >> size;
  const auto page = static_cast<double>(sysconf(_SC_PAGE_SIZE));
  const ProcessLimit addresses{"ulimit -v", limitOn(RLIMIT_AS), sizes[0] * page};
  const ProcessLimit data{"ulimit -d", limitOn(RLIMIT_DATA), sizes[5] * page};
  return data.room() < addresses.room() ? data : addresses;
}

void system_calls::limitHeaps([[maybe_unused]] int count) {
#if defined(__GLIBC__)
  mallopt(M_ARENA_MAX, count);
#endif
}

void system_calls::keepFreedMemory() {
#if defined(__GLIBC__)
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
}

void preferLargePages(void* start, std::size_t bytes) {
  constexpr std::size_t kLargePage = 2U << 20U;
  // Only a hint, so a refusal changes nothing.
  if (std::align(kLargePage, kLargePage, start, bytes) != nullptr)
    madvise(start, bytes / kLargePage * kLargePage, MADV_HUGEPAGE);
}

}  // namespace sourcescope
