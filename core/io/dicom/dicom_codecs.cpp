#include "core/io/dicom/dicom_codecs.h"

#include <charls/charls.h>
#include <dcmtk/dcmdata/dcrledec.h>
#include <dcmtk/dcmjpeg/djcparam.h>
#include <dcmtk/dcmjpeg/djdijg12.h>
#include <dcmtk/dcmjpeg/djdijg16.h>
#include <dcmtk/dcmjpeg/djdijg8.h>
#include <openjpeg.h>

#include "core/base/text.h"
#include "core/io/common/binary.h"

namespace sourcescope::dicom {
namespace {

using Words = std::vector<std::uint32_t>;

constexpr std::string_view kJ2kStart = "\xFF\x4F\xFF\x51";

void requireDecoded(bool decoded, const char* codec) {
  if (!decoded) formats::throwDamagedFile(concat("its ", codec, " pixels cannot be decoded"));
}

// Before a decoder takes memory by what its own header says.
void requireShape(const PixelLayout& layout, Index columns, Index rows, Index components) {
  if (columns != layout.columns || rows != layout.rows || components != 1)
    formats::throwDamagedFile("its compressed image has another size than its header says");
}

template <typename Word>
Words widened(std::string_view bytes, size_t count, std::endian order) {
  Words words(count);
  for (size_t i = 0; i < count; ++i) words[i] = formats::fromBytes<Word>(&bytes[i * sizeof(Word)], order);
  return words;
}

Words wordsOf(std::string_view bytes, size_t count, int bits, std::endian order) {
  if (bits <= 8) return widened<std::uint8_t>(bytes, count, order);
  return bits <= 16 ? widened<std::uint16_t>(bytes, count, order)
                    : widened<std::uint32_t>(bytes, count, order);
}

// A segment holds one byte of every pixel, the highest first.
Words decodeRunLength(std::string& code, const PixelLayout& layout) {
  constexpr size_t kHeader = 64;
  const auto entry = [&](size_t i) {
    return formats::fromBytes<std::uint32_t>(&code[4 * i], std::endian::little);
  };
  const size_t segments = layout.bitsAllocated / 8;
  requireDecoded(code.size() > kHeader && entry(0) == segments, "run-length");
  Words words(layout.pixels());
  // Some writers pad a segment, which the decoder takes for a failure once it has all the pixels.
  DcmRLEDecoder decoder(words.size());
  for (size_t segment = 1; segment <= segments; ++segment) {
    const size_t start = entry(segment);
    const size_t end = segment < segments ? entry(segment + 1) : code.size();
    requireDecoded(start >= kHeader && start < end && end <= code.size(), "run-length");
    decoder.clear();
    decoder.decompress(&code[start], end - start);
    requireDecoded(decoder.size() == words.size(), "run-length");
    const auto* bytes = static_cast<const unsigned char*>(decoder.getOutputBuffer());
    for (size_t i = 0; i < words.size(); ++i) words[i] = words[i] << 8U | bytes[i];
  }
  return words;
}

// The bits of a sample, from the header of the frame.
int jpegPrecision(std::string_view code, const PixelLayout& layout) {
  const auto byte = [&](size_t at) { return static_cast<unsigned char>(code[at]); };
  const auto pair = [&](size_t at) { return 256 * byte(at) + byte(at + 1); };
  for (size_t at = 2; at + 10 <= code.size() && byte(at) == 0xFF;) {
    const int marker = byte(at + 1);
    if (marker >= 0xC0 && marker <= 0xC3) {
      requireShape(layout, pair(at + 7), pair(at + 5), byte(at + 9));
      return byte(at + 4);
    }
    // Only tables, comments and applications' data may come first.
    if (marker != 0xC4 && marker < 0xDB) break;
    at += marker == 0xFF ? 1 : 2 + pair(at + 2);
  }
  return 0;
}

template <typename Decoder>
Words decodeJpegWith(std::string& code, const PixelLayout& layout, bool& irregular) {
  struct Watched : Decoder {
    using Decoder::Decoder;
    void emitMessage(int level) const override { warned = warned || level < 0; }
    mutable bool warned = false;
  };
  const DJCodecParameter settings(ECC_lossyYCbCr, EDC_never, EUC_never, EPC_default);
  Watched decoder(settings, OFFalse);
  std::string bytes(layout.pixels() * decoder.bytesPerSample(), '\0');
  const auto raw = [](std::string& text) { return reinterpret_cast<Uint8*>(text.data()); };
  requireDecoded(decoder.init().good() &&
                     decoder.decode(raw(code), code.size(), raw(bytes), bytes.size(), layout.isSigned).good(),
                 "JPEG");
  irregular = decoder.warned;
  return wordsOf(bytes, layout.pixels(), 8 * decoder.bytesPerSample(), std::endian::native);
}

Words decodeJpeg(std::string& code, const PixelLayout& layout, bool& irregular) {
  const int bits = jpegPrecision(code, layout);
  requireDecoded(bits >= 2 && bits <= 16, "JPEG");
  if (bits <= 8) return decodeJpegWith<DJDecompressIJG8Bit>(code, layout, irregular);
  return bits <= 12 ? decodeJpegWith<DJDecompressIJG12Bit>(code, layout, irregular)
                    : decodeJpegWith<DJDecompressIJG16Bit>(code, layout, irregular);
}

Words decodeJpegLs(std::string& code, const PixelLayout& layout) {
  // CharLS 2.4.1 may take seconds to give up on a code that does not end with its marker.
  const size_t end = code.rfind("\xFF\xD9");
  requireDecoded(end != std::string::npos, "JPEG-LS");
  code.resize(end + 2);
  try {
    const charls::jpegls_decoder decoder(code, true);
    const charls::frame_info& frame = decoder.frame_info();
    requireShape(layout, frame.width, frame.height, frame.component_count);
    std::string bytes(decoder.destination_size(), '\0');
    decoder.decode(bytes);
    return wordsOf(bytes, layout.pixels(), frame.bits_per_sample, std::endian::native);
  } catch (const charls::jpegls_error&) {
    formats::throwDamagedFile("its JPEG-LS pixels cannot be decoded");
  }
}

Words decodeJpeg2000(std::string_view code, const PixelLayout& layout) {
  // Some writers wrap the code in the boxes of a .jp2 file.
  code.remove_prefix(std::min(code.find(kJ2kStart), code.size()));
  requireDecoded(code.size() > 45, "JPEG 2000");
  const formats::Fields size(std::string(code.substr(0, 45)), std::endian::big);
  requireShape(layout, size.int32(8) - size.int32(16), size.int32(12) - size.int32(20), size.int16(40));
  // Each tile takes kilobytes as soon as the header is read.
  const auto tiles = [&](Index axis) {
    return 1 + (size.int32(8 + axis) - 1) / std::max<Index>(size.int32(24 + axis), 1);
  };
  requireDecoded(tiles(0) * tiles(4) <= 4096, "JPEG 2000");

  const std::unique_ptr<opj_stream_t, decltype(&opj_stream_destroy)> stream(
      opj_stream_create(1 << 16, OPJ_TRUE), &opj_stream_destroy);
  const std::unique_ptr<opj_codec_t, decltype(&opj_destroy_codec)> codec(opj_create_decompress(OPJ_CODEC_J2K),
                                                                         &opj_destroy_codec);
  if (!stream || !codec) throw std::bad_alloc();
  opj_stream_set_user_data(stream.get(), &code, nullptr);
  opj_stream_set_user_data_length(stream.get(), code.size());
  opj_stream_set_read_function(stream.get(), [](void* to, OPJ_SIZE_T count, void* from) {
    auto& rest = *static_cast<std::string_view*>(from);
    count = rest.copy(static_cast<char*>(to), count);
    rest.remove_prefix(count);
    return count > 0 ? count : static_cast<OPJ_SIZE_T>(-1);
  });
  opj_dparameters_t settings;
  opj_set_default_decoder_parameters(&settings);
  opj_image_t* read = nullptr;
  const bool started = opj_setup_decoder(codec.get(), &settings) != 0 &&
                       opj_read_header(stream.get(), codec.get(), &read) != 0;
  const std::unique_ptr<opj_image_t, decltype(&opj_image_destroy)> image(read, &opj_image_destroy);
  requireDecoded(
      started && opj_decode(codec.get(), stream.get(), image.get()) != 0 && image->comps->data != nullptr,
      "JPEG 2000");
  requireShape(layout, image->comps->w, image->comps->h, image->numcomps);
  return {image->comps->data, image->comps->data + layout.pixels()};
}

Words decodeWords(std::string& code, const PixelLayout& layout, bool& irregular) {
  switch (layout.codec) {
    case Codec::RunLength:
      return decodeRunLength(code, layout);
    case Codec::Jpeg:
      return decodeJpeg(code, layout, irregular);
    case Codec::JpegLs:
      return decodeJpegLs(code, layout);
    case Codec::Jpeg2000:
      return decodeJpeg2000(code, layout);
    default:
      requireDecoded(code.size() >= layout.frameBytes(), "plain");
      return wordsOf(code, layout.pixels(), layout.bitsAllocated, std::endian::little);
  }
}

}  // namespace

bool startsCode(std::string_view bytes) {
  return bytes.starts_with("\xFF\xD8\xFF") || bytes.starts_with(kJ2kStart) || bytes.find("\x0CjP  ") == 3;
}

std::vector<float> decodePixels(std::string code, const PixelLayout& layout, bool& irregular) {
  const Words words = decodeWords(code, layout, irregular);
  // The other bits of a word may hold an overlay. The JPEG formats code the stored bits alone.
  const bool wholeWords = layout.codec == Codec::None || layout.codec == Codec::RunLength;
  const int above = 31 - (wholeWords ? layout.highBit : layout.bitsStored - 1);
  const int unused = 32 - layout.bitsStored;
  std::vector<float> values(words.size());
  for (size_t i = 0; i < words.size(); ++i) {
    const std::uint32_t top = words[i] << above;
    values[i] = layout.isSigned ? static_cast<float>(static_cast<std::int32_t>(top) >> unused)
                                : static_cast<float>(top >> unused);
  }
  return values;
}

}  // namespace sourcescope::dicom
