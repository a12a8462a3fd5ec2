// Windows limits memory by jobs, has no limit on addresses, and its allocator has no settings.
#include <algorithm>
#include <limits>

#include "core/platform/blas_memory.h"
#include "core/platform/memory.h"
#include "core/platform/system_calls.h"
#include "core/platform/windows/win32.h"

namespace sourcescope {

double system_calls::installedMemory() {
  MEMORYSTATUSEX status{sizeof status};
  if (!GlobalMemoryStatusEx(&status))
    throw std::system_error(win32::lastError(), "The size of the memory is unknown");
  return static_cast<double>(status.ullTotalPhys);
}

double system_calls::allowedMemory() {
  double least = std::numeric_limits<double>::infinity();
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION job{};
  // It fails for a process that is in no job.
  if (!QueryInformationJobObject(nullptr, JobObjectExtendedLimitInformation, &job, sizeof job, nullptr))
    return least;
  const DWORD limits = job.BasicLimitInformation.LimitFlags;
  if ((limits & JOB_OBJECT_LIMIT_PROCESS_MEMORY) != 0) least = static_cast<double>(job.ProcessMemoryLimit);
  if ((limits & JOB_OBJECT_LIMIT_JOB_MEMORY) != 0)
    least = std::min(least, static_cast<double>(job.JobMemoryLimit));
  return least;
}

std::optional<system_calls::ProcessLimit> system_calls::tightestProcessLimit() {
  return std::nullopt;
}

void system_calls::limitHeaps(int /*count*/) {}

void system_calls::keepFreedMemory() {}

// Large pages need a privilege here.
void preferLargePages(void* /*start*/, std::size_t /*bytes*/) {}

int reserveBlasBuffers(int cores) {
  return cores;
}

}  // namespace sourcescope
