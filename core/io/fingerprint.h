#pragma once

#include <optional>
#include "core/io/files.h"
#include "core/platform/system_file.h"

namespace sourcescope {

/// Checksums that tell one recording from another without reading a long file: of all its bytes up to 4 MB,
/// and otherwise of 32 pieces from its start to its end.
struct Fingerprint {
  std::int64_t size = 0;
  std::uint32_t start = 0;  ///< Of the first kilobyte, where a recorder keeps its count up to date.
  std::uint32_t rest = 0;

  /// The CRC-32 of the file, if all of it was read.
  [[nodiscard]] std::optional<std::uint32_t> wholeChecksum() const;
  /// For storing. It starts with the version of this scheme.
  [[nodiscard]] std::string text() const;
  static std::optional<Fingerprint> parse(const std::string& text);

  bool operator==(const Fingerprint&) const = default;
};

/// Of the first `size` bytes; nothing if they cannot be read.
std::optional<Fingerprint> fingerprintOf(const SystemFile& file, std::int64_t size);
std::optional<Fingerprint> fingerprintOf(const Path& path);

/// Whether the file has that content still, perhaps with more appended.
bool stillHolds(const SystemFile& file, const Fingerprint& content);
bool stillHolds(const Path& path, const Fingerprint& content);

}  // namespace sourcescope
