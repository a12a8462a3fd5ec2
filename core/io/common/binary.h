#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <bit>
#include <memory>

#include "core/io/files.h"
#include "core/numeric/parallel.h"
#include "core/platform/system_file.h"

// Reading binary files. Every access is checked against the size, and one beyond it is an InputError.
namespace sourcescope::formats {

[[noreturn]] void throwDamagedFile(std::string_view cause);

template <typename Value>
Value fromBytes(const char* bytes, std::endian order) {
  std::array<char, sizeof(Value)> copy{};
  std::copy_n(bytes, sizeof(Value), copy.begin());
  if (order != std::endian::native) std::ranges::reverse(copy);
  return std::bit_cast<Value>(copy);
}

/// Fields at known offsets of a header.
class Fields {
 public:
  Fields(std::string bytes, std::endian order) : bytes_(std::move(bytes)), order_(order) {}

  template <typename Value>
  [[nodiscard]] Value at(Index offset) const {
    return fromBytes<Value>(slice(offset, sizeof(Value)).data(), order_);
  }
  [[nodiscard]] Index int16(Index offset) const { return at<std::int16_t>(offset); }
  [[nodiscard]] Index int32(Index offset) const { return at<std::int32_t>(offset); }
  /// Three doubles.
  [[nodiscard]] Eigen::Vector3d vector(Index offset) const {
    return {at<double>(offset), at<double>(offset + 8), at<double>(offset + 16)};
  }
  /// Up to the first zero, trimmed, as UTF-8.
  [[nodiscard]] std::string text(Index offset, Index length) const;
  [[nodiscard]] std::string_view slice(Index offset, Index length) const;

 private:
  std::string bytes_;
  std::endian order_;
};

/// An open file that several threads may read.
class InputFile {
 public:
  /// A missing or empty file is an InputError. Gzip data are unpacked into memory if `mayBePacked`.
  explicit InputFile(Path path, bool mayBePacked = false, const Job& job = {});

  [[nodiscard]] const Path& path() const { return path_; }
  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] std::string read(Index offset, Index count) const;
  /// Up to `count` bytes from the start.
  [[nodiscard]] std::string start(Index count) const { return read(0, std::min(count, size_)); }
  [[nodiscard]] Fields fields(Index offset, Index count, std::endian order) const {
    return {read(offset, count), order};
  }
  /// Asks the system to fetch these bytes, and no more, in the background.
  void prefetch(Index offset, Index count) const;

 private:
  Path path_;
  SystemFile file_;
  Index size_ = 0;
  std::string unpacked_;
};

using SharedFile = std::shared_ptr<const InputFile>;

enum class Number { Int8, Uint8, Int16, Uint16, Int24, Int32, Uint32, Int64, Float32, Float64 };

struct Encoding {
  Number number = Number::Int16;
  std::endian order = std::endian::little;

  [[nodiscard]] Index width() const;
  /// All the numbers in `bytes`.
  void decode(std::string_view bytes, double* values) const;
};

}  // namespace sourcescope::formats
