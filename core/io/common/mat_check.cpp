#include "core/io/common/mat_check.h"

#include <matio.h>
#include <zlib.h>

#include "core/base/limits.h"
#include "core/io/common/binary.h"
#include "core/platform/memory.h"

namespace sourcescope::formats {
namespace {

constexpr Index kMatHeader = 128;
constexpr Index kMatPiece = 1 << 16;

// The bytes of one variable, in order. What is skipped is unpacked only if something after it is read.
class MatBytes {
 public:
  MatBytes(const InputFile& file, Index first, Index end, bool packed)
      : file_(file), next_(first), end_(end), packed_(packed) {
    if (packed && inflateInit(&stream_) != Z_OK) throw std::bad_alloc();
  }
  ~MatBytes() {
    if (packed_) inflateEnd(&stream_);
  }
  MatBytes(const MatBytes&) = delete;
  MatBytes& operator=(const MatBytes&) = delete;

  /// `at` never goes back.
  std::string read(Index at, Index count) {
    if (!packed_) {
      if (at + count > fetched_) {
        input_ = file_.read(next_ + at, std::clamp(end_ - next_ - at, count, kMatPiece));
        fetched_ = at + std::ssize(input_);
      }
      return input_.substr(input_.size() - (fetched_ - at), count);
    }
    while (fetched_ < at) unpack(std::min(kMatPiece, at - fetched_));
    return unpack(count);
  }
  /// Deflate packs no better than 1032 to 1.
  [[nodiscard]] Index mostBytes() const { return (end_ - next_) * (packed_ ? 1032 : 1); }

 private:
  std::string unpack(Index count) {
    std::string bytes(count, '\0');
    stream_.next_out = reinterpret_cast<Bytef*>(bytes.data());
    stream_.avail_out = count;
    while (stream_.avail_out > 0) {
      if (stream_.avail_in == 0) {
        input_ = file_.read(next_, std::min(kMatPiece, end_ - next_));
        next_ += std::ssize(input_);
        stream_.next_in = reinterpret_cast<Bytef*>(input_.data());
        stream_.avail_in = input_.size();
      }
      if (inflate(&stream_, Z_NO_FLUSH) != Z_OK && stream_.avail_out > 0)
        throwDamagedFile("a variable's packed data end early");
    }
    fetched_ += count;
    return bytes;
  }

  const InputFile& file_;
  Index next_;
  Index end_;
  bool packed_;
  z_stream stream_{};
  std::string input_;
  Index fetched_ = 0;
};

class MatWalk {
 public:
  MatWalk(MatBytes& bytes, std::endian order, const Job& job) : bytes_(bytes), order_(order), job_(job) {}

  struct Element {
    Index type = 0;
    Index first = 0;
    Index size = 0;
    Index next = 0;
  };

  Element element(Index at, Index end) {
    require(at + 8 <= end);
    const Index type = word(at);
    // Up to four bytes share the eight of their tag.
    if (type > 0xFFFF) {
      require(type >> 16 <= 4);
      return {type & 0xFFFF, at + 4, type >> 16, at + 8};
    }
    const Index size = word(at + 4);
    require(size <= end - at - 8);
    return {type, at + 8, size, at + 8 + (size + 7) / 8 * 8};
  }

  // Flags, sides, name and content. Returns about how much memory matio needs for it.
  double array(const Element& whole, int depth) {
    constexpr double kDescription = 256;
    limits::require(limits::kNesting, depth);
    require(whole.type == MAT_T_MATRIX);
    if (whole.size == 0 && depth > 1) return kDescription;
    const Index end = whole.first + whole.size;
    const Element flags = element(whole.first, end);
    require(flags.size == 8);
    const Index kind = word(flags.first) & 0xFF;
    // Objects of MATLAB's newer classes have no sides, and matio passes over them.
    if (kind == MAT_C_OPAQUE) return kDescription;
    const Element sides = element(flags.next, end);
    require(sides.type == MAT_T_INT32 && sides.size >= 8 && sides.size <= 256 && sides.size % 4 == 0);
    double count = 1;
    for (Index at = 0; at < sides.size; at += 4) count *= static_cast<double>(word(sides.first + at));
    const Element name = element(sides.next, end);
    require(name.type == MAT_T_INT8);
    Index at = name.next;
    if (kind == MAT_C_OBJECT) at = element(at, end).next;
    if (kind == MAT_C_STRUCT || kind == MAT_C_OBJECT) {
      const Element width = element(at, end);
      require(width.size == 4 && width.next == at + 8);
      const Index nameLength = word(width.first);
      const Element names = element(width.next, end);
      const Index fields = nameLength > 0 ? names.size / nameLength : 0;
      require(fields * nameLength == names.size);
      return kDescription + static_cast<double>(8 * names.size) +
             members(names.next, end, count * static_cast<double>(fields), depth);
    }
    if (kind == MAT_C_CELL || kind == MAT_C_FUNCTION) return kDescription + members(at, end, count, depth);
    if (kind == MAT_C_SPARSE) {
      while (at < end) at = element(at, end).next;
      return kDescription + static_cast<double>(8 * whole.size);
    }
    require(kind >= MAT_C_CHAR && kind <= MAT_C_UINT64);
    const Index stored = at < end ? element(at, end).size : 0;
    // Some writers leave out the characters of a blank text.
    require(count <= static_cast<double>(stored) || (kind == MAT_C_CHAR && count <= kDescription));
    return kDescription + count * (kind == MAT_C_DOUBLE ? 8 : 4);
  }

 private:
  static void require(bool sound) {
    if (!sound) throwDamagedFile("a variable does not match its stated size");
  }
  Index word(Index at) { return fromBytes<std::uint32_t>(bytes_.read(at, 4).data(), order_); }

  double members(Index at, Index end, double count, int depth) {
    require(8 * count <= static_cast<double>(std::max<Index>(0, end - at)));
    double memory = 0;
    for (auto left = static_cast<Index>(count); left > 0; --left) {
      job_.throwIfStopped();
      const Element member = element(at, end);
      memory += array(member, depth + 1);
      at = member.next;
    }
    return memory;
  }

  MatBytes& bytes_;
  std::endian order_;
  const Job& job_;
};

}  // namespace

MatVersion checkMatFile(const Path& path, const Job& job) {
  const InputFile file(path);
  if (!file.start(6).starts_with("MATLAB")) {
    throw InputError("This is not a MATLAB file of version 5 or later. Save it again, with save -v7.");
  }
  const auto requireRoom = [](double bytes) {
    requireMemory(bytes, "The data set", "Save a part of it or, in EEGLAB, use a separate .fdt file.");
  };
  const std::string mark = file.read(kMatHeader - 2, 2);
  const std::endian order = mark == "IM" ? std::endian::little : std::endian::big;
  const Index version = file.fields(kMatHeader - 4, 2, order).int16(0);
  if ((mark != "IM" && mark != "MI") || (version != MAT_FT_MAT5 && version != MAT_FT_MAT73))
    throwDamagedFile("its header gives no version of MATLAB's format");
  requireRoom(4.0 * static_cast<double>(file.size()));
  if (version == MAT_FT_MAT73) return MatVersion::Hdf5;
  double unpacked = 0;
  double memory = 0;
  for (Index at = kMatHeader; at + 8 <= file.size();) {
    const Fields tag = file.fields(at, 8, order);
    const Index end = at + 8 + Index{tag.at<std::uint32_t>(4)};
    if (end > file.size()) throw InputError("The file is truncated: a variable ends early. Copy it again.");
    // Padding may follow the last variable.
    if (tag.int32(0) == 0) break;
    const bool packed = tag.int32(0) == MAT_T_COMPRESSED;
    MatBytes bytes(file, packed ? at + 8 : at, end, packed);
    MatWalk walk(bytes, order, job);
    const MatWalk::Element variable = walk.element(0, bytes.mostBytes());
    if (packed) limits::require(limits::kUnpackedBytes, unpacked += static_cast<double>(variable.size));
    requireRoom(memory += 3 * walk.array(variable, 1));
    at = end;
  }
  return MatVersion::Five;
}

}  // namespace sourcescope::formats
