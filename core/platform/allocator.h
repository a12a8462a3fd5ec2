#pragma once

namespace sourcescope {

/// From now on `keepFreedMemory` and `limitHeaps` do nothing. It is for a process that belongs to another
/// program, such as Python.
void leaveAllocatorAlone();

}  // namespace sourcescope
