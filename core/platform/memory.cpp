#include "core/platform/memory.h"

#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <limits>
#include <memory>
#include <sstream>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/platform/allocator.h"

namespace sourcescope {
namespace {

constexpr double kNoMemoryLimit = std::numeric_limits<double>::infinity();

double tightestAbove(const std::string& mount, std::filesystem::path group, const char* file) {
  double least = kNoMemoryLimit;
  for (;; group = group.parent_path()) {
    // No limit is written as "max".
    if (double bytes = 0; std::ifstream(mount / group.relative_path() / file) >> bytes)
      least = std::min(least, bytes);
    if (!group.has_relative_path()) return least;
  }
}

double installedMemory() {
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
}

double limitOn(int resource) {
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(resource, &limit);
  return limit.rlim_cur == RLIM_INFINITY ? kNoMemoryLimit : static_cast<double>(limit.rlim_cur);
}

double allowedMemory() {
  std::ostringstream membership;
  membership << std::ifstream("/proc/self/cgroup").rdbuf();
  return std::min({controlGroupMemory(membership.str()), limitOn(RLIMIT_AS), limitOn(RLIMIT_DATA)});
}

struct ProcessLimit {
  const char* command;
  double bytes;
  double used;

  [[nodiscard]] double room() const { return bytes - used; }
};

ProcessLimit tightestProcessLimit() {
  // In pages: the first is all that is mapped, and the sixth the data.
  std::array<double, 6> sizes{};
  std::ifstream file("/proc/self/statm");
  for (double& size : sizes) file >> size;
  const auto page = static_cast<double>(sysconf(_SC_PAGE_SIZE));
  const ProcessLimit addresses{"ulimit -v", limitOn(RLIMIT_AS), sizes[0] * page};
  const ProcessLimit data{"ulimit -d", limitOn(RLIMIT_DATA), sizes[5] * page};
  return data.room() < addresses.room() ? data : addresses;
}

}  // namespace

double controlGroupMemory(const std::string& membership, const std::string& mount) {
  double least = kNoMemoryLimit;
  std::istringstream lines(membership);
  for (std::string number, controllers, group; std::getline(lines, number, ':') &&
                                               std::getline(lines, controllers, ':') &&
                                               std::getline(lines, group);) {
    // Version 2 has one tree for all controllers, and version 1 a tree for each.
    if (controllers.empty()) least = std::min(least, tightestAbove(mount, group, "memory.max"));
    if (controllers == "memory")
      least = std::min(least, tightestAbove(mount + "/memory", group, "memory.limit_in_bytes"));
  }
  return least;
}

double usableMemory() {
  static const double usable = std::min(installedMemory(), allowedMemory());
  return usable;
}

bool fitsInMemory(double bytes) {
  return bytes <= 0.8 * usableMemory();
}

void requireMemory(double bytes, std::string_view what, std::string_view remedy) {
  if (fitsInMemory(bytes)) return;
  const double usable = usableMemory();
  throw InputError(
      concat(what, " would need ", formatNumber(bytes / 1e9, 3), " GB of memory, which is over 80 % of the ",
             formatNumber(usable / 1e9, 3), " GB that ",
             usable < installedMemory() ? "this process is allowed. " : "this machine has. ", remedy));
}

double roomUnderLimits() {
  return tightestProcessLimit().room();
}

void requireRoom(double bytes, std::string_view what) {
  const ProcessLimit limit = tightestProcessLimit();
  if (limit.room() >= bytes) return;
  throw InputError(concat("There is not enough memory. ", what, " needs ",
                          std::lround((limit.used + bytes) / 1e6),
                          " MB to start, and more for the data, but `", limit.command, "` allows ",
                          std::lround(limit.bytes / 1e6), " MB. Raise that limit."));
}

namespace {

std::atomic<bool> allocatorIsOurs = true;

}  // namespace

void leaveAllocatorAlone() {
  allocatorIsOurs = false;
}

void limitHeaps([[maybe_unused]] int count) {
  if (!allocatorIsOurs) return;
#if defined(__GLIBC__)
  mallopt(M_ARENA_MAX, count);
#endif
}

void preferLargePages(void* start, std::size_t bytes) {
  constexpr std::size_t kLargePage = 2U << 20U;
  // Only a hint, so a refusal changes nothing.
  if (std::align(kLargePage, kLargePage, start, bytes) != nullptr)
    madvise(start, bytes / kLargePage * kLargePage, MADV_HUGEPAGE);
}

void keepFreedMemory() {
  if (!allocatorIsOurs) return;
#if defined(__GLIBC__)
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
}

}  // namespace sourcescope
