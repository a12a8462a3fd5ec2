#pragma once

#include <string>
#include <string_view>

namespace sourcescope {

/// The tightest memory limit, in bytes, on the control groups that `membership` lists (the text of
/// /proc/self/cgroup) and on their parents. Infinite without one.
double controlGroupMemory(const std::string& membership, const std::string& mount = "/sys/fs/cgroup");

/// The bytes that the machine has, or the fewer that this process is allowed.
double usableMemory();

/// Whether `requireMemory` would accept so many bytes.
bool fitsInMemory(double bytes);

/// Refuses `what` at once when it needs more memory than the machine has, or than a container, a batch job or
/// `ulimit -v` allows. Beyond a container's or a job's limit the process would be killed without a word.
void requireMemory(double bytes, std::string_view what, std::string_view remedy);

/// The bytes that `ulimit -v` and `ulimit -d` still leave to this process. Infinite without them.
double roomUnderLimits();

/// Refuses to start `what` with less room than `bytes`, and names the limit that would do.
void requireRoom(double bytes, std::string_view what);

/// Threads share `count` heaps. Each heap takes 64 MB of addresses, however little it holds.
void limitHeaps(int count);

/// Asks for 2 MB pages for memory that is about to be filled. Small ones take as long to get as to fill.
void preferLargePages(void* start, std::size_t bytes);

/// Makes the allocator keep freed blocks of a few megabytes. Each step of an analysis frees and allocates the
/// same ones, and taking them from the system anew costs more than filling them.
void keepFreedMemory();

}  // namespace sourcescope
