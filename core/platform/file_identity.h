#pragma once

#include <cstdint>
#include <string>

namespace sourcescope {

/// Tells a file from another under the same name, and from itself after a change.
struct FileIdentity {
  std::string path;
  std::uint64_t device = 0;
  std::uint64_t number = 0;   ///< The file's on that device.
  std::int64_t size = 0;      ///< In bytes.
  std::int64_t modified = 0;  ///< In nanoseconds since 1970.

  bool operator==(const FileIdentity&) const = default;
};

}  // namespace sourcescope
