#include "core/platform/memory.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <limits>
#include <sstream>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/platform/allocator.h"
#include "core/platform/system_calls.h"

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
  static const double usable = std::min(system_calls::installedMemory(), system_calls::allowedMemory());
  return usable;
}

bool fitsInMemory(double bytes) {
  return bytes <= 0.8 * usableMemory();
}

void requireMemory(double bytes, std::string_view what, std::string_view remedy) {
  if (fitsInMemory(bytes)) return;
  const double usable = usableMemory();
  throw InputError(concat(
      what, " would need ", formatNumber(bytes / 1e9, 3), " GB of memory, which is over 80 % of the ",
      formatNumber(usable / 1e9, 3), " GB that ",
      usable < system_calls::installedMemory() ? "this process is allowed. " : "this machine has. ", remedy));
}

double roomUnderLimits() {
  const auto limit = system_calls::tightestProcessLimit();
  return limit ? limit->room() : kNoMemoryLimit;
}

void requireRoom(double bytes, std::string_view what) {
  const auto limit = system_calls::tightestProcessLimit();
  if (!limit || limit->room() >= bytes) return;
  throw InputError(concat("There is not enough memory. ", what, " needs ",
                          std::lround((limit->used + bytes) / 1e6),
                          " MB to start, and more for the data, but `", limit->command, "` allows ",
                          std::lround(limit->bytes / 1e6), " MB. Raise that limit."));
}

namespace {

std::atomic<bool> allocatorIsOurs = true;

}  // namespace

void leaveAllocatorAlone() {
  allocatorIsOurs = false;
}

void limitHeaps(int count) {
  if (allocatorIsOurs) system_calls::limitHeaps(count);
}

void keepFreedMemory() {
  if (allocatorIsOurs) system_calls::keepFreedMemory();
}

}  // namespace sourcescope
