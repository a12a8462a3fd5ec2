#pragma once

#include <cstddef>
#include <functional>

#include "core/compute/job.h"

namespace sourcescope {

using Index = std::ptrdiff_t;

/// Calls `work(first, count)` on all cores for consecutive blocks of [0, size). The blocks do not depend on
/// the number of cores. Throws Cancelled between blocks once the job is stopped.
void forEachBlock(Index size, Index blockSize, const Job& job,
                  const std::function<void(Index first, Index count)>& work);

/// Prepares OpenBLAS. Programs call it first, before they start a thread.
void initialiseCompute();

}  // namespace sourcescope
