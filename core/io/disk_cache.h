#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "core/io/files.h"

namespace sourcescope {

/// Named results in a folder of bounded size, which processes may share and users may delete at any time. An
/// entry that is missing, damaged or of another version counts as absent. Any thread may use it.
class DiskCache {
 public:
  /// Beyond `budget` bytes, the entries that have gone unused for longest are removed.
  DiskCache(Path folder, std::int64_t budget) : folder_(std::move(folder)), budget_(budget) {}

  [[nodiscard]] std::optional<std::string> find(const std::string& name) const;
  /// False if it could not be kept, which changes nothing but the time that the next use takes.
  bool put(const std::string& name, std::string_view content) const;  // NOLINT(modernize-use-nodiscard)
  /// Removes entries until they have at most `bytes`, and returns how many bytes it freed.
  std::int64_t trim(std::int64_t bytes) const;  // NOLINT(modernize-use-nodiscard)

 private:
  Path folder_;
  std::int64_t budget_;
};

}  // namespace sourcescope
