#include "core/io/fingerprint.h"

#include <zlib.h>
#include <algorithm>
#include <sstream>
#include "core/base/text.h"
#include "core/platform/file_stamp.h"
#include "core/platform/named_files.h"

namespace sourcescope {

namespace {

// Fingerprints are stored, so a change to any of these needs a new version.
constexpr int kFingerprintVersion = 1;
constexpr std::int64_t kFingerprintStart = 1 << 10;
constexpr std::int64_t kFingerprintWhole = 1 << 22;
constexpr std::int64_t kFingerprintPiece = 1 << 14;
constexpr std::int64_t kFingerprintPieces = 32;

}  // namespace

std::optional<std::uint32_t> Fingerprint::wholeChecksum() const {
  if (size > kFingerprintWhole) return std::nullopt;
  return size <= kFingerprintStart ? start : crc32_combine(start, rest, size - kFingerprintStart);
}

std::string Fingerprint::text() const {
  return concat(kFingerprintVersion, " ", size, " ", start, " ", rest);
}

std::optional<Fingerprint> Fingerprint::parse(const std::string& text) {
  std::istringstream words(text);
  int version = 0;
  Fingerprint print;
  words >> version >> print.size >> print.start >> print.rest;
  if (!words || version != kFingerprintVersion || print.size < 0) return std::nullopt;
  return print;
}

std::optional<Fingerprint> fingerprintOf(const SystemFile& file, std::int64_t size) {
  std::string bytes;
  bool complete = file.isOpen();
  const auto add = [&](std::uint32_t& checksum, std::int64_t offset, std::int64_t count) {
    bytes.resize(count);
    std::error_code error;
    complete = complete && file.readAt(offset, bytes, error) == count;
    checksum = crc32_z(checksum, reinterpret_cast<const Bytef*>(bytes.data()), count);
  };
  Fingerprint print{size};
  const std::int64_t first = std::min(size, kFingerprintStart);
  add(print.start, 0, first);
  if (size <= kFingerprintWhole) {
    add(print.rest, first, size - first);
  } else {
    const std::int64_t stride = (size - first - kFingerprintPiece) / (kFingerprintPieces - 1);
    for (std::int64_t i = 0; i < kFingerprintPieces; ++i)
      add(print.rest, first + i * stride, kFingerprintPiece);
  }
  return complete ? std::optional(print) : std::nullopt;
}

std::optional<Fingerprint> fingerprintOf(const Path& path) {
  const std::optional<FileStamp> stamp = stampOf(path);
  return stamp ? fingerprintOf(openForReading(path), stamp->identity.size) : std::nullopt;
}

bool stillHolds(const SystemFile& file, const Fingerprint& content) {
  const std::optional<FileStamp> stamp = stampOf(file, {});
  if (!stamp || stamp->identity.size < content.size) return false;
  const std::optional<Fingerprint> now = fingerprintOf(file, content.size);
  if (!now || now->rest != content.rest) return false;
  // In a short file the rest is too little to go by.
  const bool recordsOn = stamp->identity.size > content.size && content.size >= 8 * kFingerprintStart;
  return recordsOn || now->start == content.start;
}

bool stillHolds(const Path& path, const Fingerprint& content) {
  // Opening a pipe would wait for ever.
  return stampOf(path) && stillHolds(openForReading(path), content);
}

}  // namespace sourcescope
