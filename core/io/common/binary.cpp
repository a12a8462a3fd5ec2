#include "core/io/common/binary.h"

#include <system_error>

#include "core/base/text.h"
#include "core/io/inputs.h"
#include "core/platform/named_files.h"

namespace sourcescope::formats {
namespace {

void requireInside(Index offset, Index count, Index size) {
  if (offset >= 0 && count >= 0 && offset <= size && count <= size - offset) return;
  throw InputError(concat("The file is truncated or damaged: its header asks for ", count, " bytes at ",
                          offset, ", and there are ", size, " in all. Copy or export it again."));
}

template <typename Stored>
void decodeNumbers(std::string_view bytes, std::endian order, double* values) {
  const size_t count = bytes.size() / sizeof(Stored);
  // A constant order lets the compiler turn each case into a plain loop.
  const auto decodeIn = [&](auto fixed) {
    for (size_t i = 0; i < count; ++i)
      values[i] = static_cast<double>(fromBytes<Stored>(&bytes[i * sizeof(Stored)], fixed.value));
  };
  if (order == std::endian::little) {
    decodeIn(std::integral_constant<std::endian, std::endian::little>());
  } else {
    decodeIn(std::integral_constant<std::endian, std::endian::big>());
  }
}

// Only BDF has these, and it is little-endian.
void decode24Bits(std::string_view bytes, double* values) {
  const auto byte = [&](size_t at) { return static_cast<unsigned char>(bytes[at]); };
  for (size_t at = 0; at + 2 < bytes.size(); at += 3) {
    *values++ = byte(at) + 256 * byte(at + 1) + 65536 * static_cast<std::int8_t>(bytes[at + 2]);
  }
}

}  // namespace

void throwDamagedFile(std::string_view cause) {
  throw InputError(concat("The file is damaged: ", cause, ". Copy or export it again."));
}

std::string_view Fields::slice(Index offset, Index length) const {
  requireInside(offset, length, std::ssize(bytes_));
  return std::string_view(bytes_).substr(offset, length);
}

std::string Fields::text(Index offset, Index length) const {
  const std::string_view field = slice(offset, length);
  return toUtf8(trimmed(field.substr(0, field.find('\0'))));
}

InputFile::InputFile(Path path, bool mayBePacked, const Job& job) : path_(std::move(path)) {
  noteFileRead(path_);
  std::error_code error;
  size_ = static_cast<Index>(std::filesystem::file_size(path_, error));
  if (!error && size_ > 0) file_ = openForReading(path_);
  std::array<char, 2> magic{};
  if (file_.isOpen() && file_.readAt(0, magic, error) > 0 &&
      !(mayBePacked && magic == std::array{'\x1F', '\x8B'}))
    return;
  file_ = SystemFile();
  // This unpacks, reads pipes, and has the words for all that may be wrong with a path.
  unpacked_ = readFile(path_, job);
  size_ = std::ssize(unpacked_);
}

std::string InputFile::read(Index offset, Index count) const {
  requireInside(offset, count, size_);
  if (!file_.isOpen()) return unpacked_.substr(offset, count);
  std::string bytes(count, '\0');
  std::error_code error;
  const Index got = file_.readAt(offset, bytes, error);
  if (error) throw InputError(concat("The file cannot be read: ", error.message(), "."));
  if (got < count) throw InputError("The file has become shorter since it was opened. Open it again.");
  return bytes;
}

void InputFile::prefetch(Index offset, Index count) const {
  file_.prefetch(offset, count);
}

Index Encoding::width() const {
  constexpr std::array kWidths{1, 1, 2, 2, 3, 4, 4, 8, 4, 8};
  return kWidths.at(static_cast<size_t>(number));
}

void Encoding::decode(std::string_view bytes, double* values) const {
  switch (number) {
    case Number::Int8:
      return decodeNumbers<std::int8_t>(bytes, order, values);
    case Number::Uint8:
      return decodeNumbers<std::uint8_t>(bytes, order, values);
    case Number::Int16:
      return decodeNumbers<std::int16_t>(bytes, order, values);
    case Number::Uint16:
      return decodeNumbers<std::uint16_t>(bytes, order, values);
    case Number::Int24:
      return decode24Bits(bytes, values);
    case Number::Int32:
      return decodeNumbers<std::int32_t>(bytes, order, values);
    case Number::Uint32:
      return decodeNumbers<std::uint32_t>(bytes, order, values);
    case Number::Int64:
      return decodeNumbers<std::int64_t>(bytes, order, values);
    case Number::Float32:
      return decodeNumbers<float>(bytes, order, values);
    case Number::Float64:
      return decodeNumbers<double>(bytes, order, values);
  }
}

}  // namespace sourcescope::formats
