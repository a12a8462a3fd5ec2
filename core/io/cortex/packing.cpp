#include "core/io/cortex/packing.h"

#include <zlib.h>

#include <climits>

#include "core/io/common/binary.h"

namespace sourcescope::cortical {
namespace {

constexpr std::string_view kBase64Digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
constexpr std::uint8_t kBase64Filler = 64;
constexpr std::uint8_t kBase64Foreign = 128;
constexpr auto kBase64Values = [] {
  std::array<std::uint8_t, 256> values{};
  values.fill(kBase64Foreign);
  for (std::uint8_t i = 0; i < 64; ++i) values[static_cast<unsigned char>(kBase64Digits[i])] = i;
  for (const char filler : std::string_view(" \t\r\n="))
    values[static_cast<unsigned char>(filler)] = kBase64Filler;
  return values;
}();

}  // namespace

std::string toBase64(std::string_view bytes) {
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  const auto byte = [&](size_t i) { return i < bytes.size() ? static_cast<unsigned char>(bytes[i]) : 0U; };
  char* out = text.data();
  for (size_t i = 0; i < bytes.size(); i += 3) {
    const unsigned group = byte(i) << 16U | byte(i + 1) << 8U | byte(i + 2);
    const size_t digits = std::min<size_t>(bytes.size() - i, 3) + 1;
    for (size_t k = 0; k < digits; ++k) *out++ = kBase64Digits[group >> (18 - 6 * k) & 63U];
  }
  return text;
}

std::string fromBase64(std::string_view text) {
  std::string bytes(text.size() / 4 * 3 + 3, '\0');
  char* out = bytes.data();
  const auto value = [&](size_t i) -> unsigned { return kBase64Values[static_cast<unsigned char>(text[i])]; };
  unsigned held = 0;
  unsigned bits = 0;
  for (size_t i = 0; i < text.size();) {
    if (bits == 0 && i + 4 <= text.size() && (value(i) | value(i + 1) | value(i + 2) | value(i + 3)) < 64) {
      const unsigned group = value(i) << 18U | value(i + 1) << 12U | value(i + 2) << 6U | value(i + 3);
      *out++ = static_cast<char>(group >> 16U);
      *out++ = static_cast<char>(group >> 8U);
      *out++ = static_cast<char>(group);
      i += 4;
      continue;
    }
    if (text[i] == '=') bits = 0;
    const unsigned digit = value(i++);
    if (digit == kBase64Foreign) formats::throwDamagedFile("an array is not in base64");
    if (digit == kBase64Filler) continue;
    held = held << 6U | digit;
    bits += 6;
    if (bits < 8) continue;
    bits -= 8;
    *out++ = static_cast<char>(held >> bits);
  }
  bytes.resize(out - bytes.data());
  return bytes;
}

std::string deflated(std::string_view bytes) {
  uLongf size = compressBound(bytes.size());
  std::string packed(size, '\0');
  if (compress2(reinterpret_cast<Bytef*>(packed.data()), &size, reinterpret_cast<const Bytef*>(bytes.data()),
                bytes.size(), Z_BEST_SPEED) != Z_OK)
    throw std::bad_alloc();
  packed.resize(size);
  return packed;
}

std::string inflated(std::string_view packed, size_t size) {
  constexpr int kEitherHeader = MAX_WBITS + 32;
  if (std::max(packed.size(), size) > UINT_MAX) formats::throwDamagedFile("an array is too large");
  std::string bytes(size, '\0');
  z_stream stream{};
  if (inflateInit2(&stream, kEitherHeader) != Z_OK) throw std::bad_alloc();
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
  stream.avail_in = static_cast<uInt>(packed.size());
  stream.next_out = reinterpret_cast<Bytef*>(bytes.data());
  stream.avail_out = static_cast<uInt>(size);
  const bool whole = inflate(&stream, Z_FINISH) == Z_STREAM_END && stream.avail_out == 0;
  inflateEnd(&stream);
  if (!whole) formats::throwDamagedFile("an array does not unpack to the size that it states");
  return bytes;
}

}  // namespace sourcescope::cortical
