#pragma once

#include <string>
#include <string_view>
#include <vector>

// From the bytes of one grey frame to its stored values.
namespace sourcescope::dicom {

enum class Codec { None, RunLength, Jpeg, JpegLs, Jpeg2000 };

struct PixelLayout {
  Codec codec = Codec::None;
  int columns = 0;
  int rows = 0;
  int bitsAllocated = 16;
  int bitsStored = 16;
  int highBit = 15;
  bool isSigned = false;

  [[nodiscard]] size_t pixels() const { return static_cast<size_t>(columns) * rows; }
  [[nodiscard]] size_t frameBytes() const { return pixels() * bitsAllocated / 8; }
};

/// Whether these are the first bytes of an image in one of the JPEG formats.
bool startsCode(std::string_view bytes);

/// Plain pixels are little-endian. A code that is damaged, or is of another size than `layout`, is an
/// InputError; `irregular` is set where the decoder only warns.
std::vector<float> decodePixels(std::string code, const PixelLayout& layout, bool& irregular);

}  // namespace sourcescope::dicom
