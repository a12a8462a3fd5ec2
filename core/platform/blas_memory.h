#pragma once

namespace sourcescope {

/// For a process under `ulimit -v` or `ulimit -d`: maps OpenBLAS's buffers now, and returns how many of the
/// `cores` may compute. Too little room for one buffer is an InputError.
int reserveBlasBuffers(int cores);

}  // namespace sourcescope
