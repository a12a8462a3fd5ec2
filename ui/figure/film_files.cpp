#include "ui/figure/film_files.h"

#include <gif_lib.h>
#include <QBuffer>
#include <QtEndian>
#include <array>
#include <memory>
#include <span>

#include "core/base/error.h"

namespace sourcescope::ui {
namespace {

constexpr int kGreys = 64;

// Six bits of each colour.
int binOf(QRgb colour) {
  return (qRed(colour) >> 2) << 12 | (qGreen(colour) >> 2) << 6 | qBlue(colour) >> 2;
}

// The greys are the same in every frame, so that the anatomy does not flicker. The other colours are taken
// one by one from where the error is greatest.
std::vector<GifByteType> indexed(const QImage& picture, std::array<GifColorType, 256>& palette) {
  struct Bin {
    QRgb colour = 0;
    float count = 0;
    int error = std::numeric_limits<int>::max();
    GifByteType nearest = 0;
  };
  const std::span pixels(reinterpret_cast<const QRgb*>(picture.constBits()), picture.sizeInBytes() / 4);
  std::vector<int> places(1 << 18, -1);
  std::vector<Bin> bins;
  for (const QRgb pixel : pixels) {
    int& place = places[binOf(pixel)];
    if (place < 0) {
      place = static_cast<int>(bins.size());
      bins.push_back({pixel});
    }
    bins[place].count += 1;
  }
  for (Bin& bin : bins) bin.count = std::sqrt(bin.count);
  for (int entry = 0; entry < 256; ++entry) {
    const int grey = entry * 255 / (kGreys - 1);
    const QRgb colour =
        entry < kGreys ? qRgb(grey, grey, grey) : std::ranges::max(bins, {}, [](const Bin& bin) {
                                                    return bin.count * static_cast<float>(bin.error);
                                                  }).colour;
    palette.at(entry) = {GifByteType(qRed(colour)), GifByteType(qGreen(colour)), GifByteType(qBlue(colour))};
    for (Bin& bin : bins) {
      const auto squared = [&](int (*part)(QRgb)) {
        return (part(colour) - part(bin.colour)) * (part(colour) - part(bin.colour));
      };
      const int error = squared(qRed) + squared(qGreen) + squared(qBlue);
      if (error < bin.error) bin = {bin.colour, bin.count, error, GifByteType(entry)};
    }
  }
  std::vector<GifByteType> indices(pixels.size());
  std::ranges::transform(pixels, indices.begin(),
                         [&](QRgb pixel) { return bins[places[binOf(pixel)]].nearest; });
  return indices;
}

QByteArray gifOf(const NextPicture& next, int rate) {
  QByteArray bytes;
  const auto append = [](GifFileType* file, const GifByteType* data, int size) {
    static_cast<QByteArray*>(file->UserData)->append(reinterpret_cast<const char*>(data), size);
    return size;
  };
  const auto close = [](GifFileType* file) { EGifCloseFile(file, nullptr); };
  const auto require = [](int outcome) {
    if (outcome != GIF_OK) throw std::runtime_error("The GIF could not be encoded.");
  };
  std::unique_ptr<GifFileType, decltype(close)> file(EGifOpen(&bytes, append, nullptr), close);
  if (!file) throw std::bad_alloc();
  QImage picture = next();
  EGifSetGifVersion(file.get(), true);
  require(EGifPutScreenDesc(file.get(), picture.width(), picture.height(), 8, 0, nullptr));
  require(EGifPutExtensionLeader(file.get(), APPLICATION_EXT_FUNC_CODE));
  require(EGifPutExtensionBlock(file.get(), 11, "NETSCAPE2.0"));
  require(EGifPutExtensionBlock(file.get(), 3, "\1\0\0"));
  require(EGifPutExtensionTrailer(file.get()));
  for (int frame = 0; !picture.isNull(); picture = next(), ++frame) {
    // In hundredths of a second, which add up to the rate.
    const GraphicsControlBlock control{DISPOSE_DO_NOT, false, 100 * (frame + 1) / rate - 100 * frame / rate,
                                       NO_TRANSPARENT_COLOR};
    std::array<GifByteType, 4> packed{};
    EGifGCBToExtension(&control, packed.data());
    require(EGifPutExtension(file.get(), GRAPHICS_EXT_FUNC_CODE, packed.size(), packed.data()));
    std::array<GifColorType, 256> palette{};
    std::vector<GifByteType> indices = indexed(picture, palette);
    const ColorMapObject colours{256, 8, false, palette.data()};
    require(EGifPutImageDesc(file.get(), 0, 0, picture.width(), picture.height(), false, &colours));
    require(EGifPutLine(file.get(), indices.data(), static_cast<int>(indices.size())));
  }
  file.reset();
  return bytes;
}

QByteArray littleWords(std::initializer_list<qsizetype> numbers) {
  QByteArray bytes;
  for (const qsizetype number : numbers) {
    const quint32 word = qToLittleEndian(static_cast<quint32>(number));
    bytes.append(reinterpret_cast<const char*>(&word), sizeof word);
  }
  return bytes;
}

QByteArray riffChunk(const char* name, const QByteArray& content) {
  return name + littleWords({content.size()}) + content + QByteArray(content.size() % 2, '\0');
}

QByteArray aviOf(const NextPicture& next, int rate) {
  constexpr qsizetype kHasIndex = 0x10;
  constexpr qsizetype kKeyFrame = 0x10;
  QByteArray frames("movi");
  QByteArray index;
  qsizetype count = 0;
  qsizetype largest = 0;
  QImage picture = next();
  const qsizetype width = picture.width();
  const qsizetype height = picture.height();
  for (; !picture.isNull(); picture = next(), ++count) {
    QBuffer jpeg;
    if (!picture.save(&jpeg, "JPEG", 92))
      throw std::runtime_error("Qt cannot write JPEG here. Save the film as a GIF.");
    index += "00dc" + littleWords({kKeyFrame, frames.size(), jpeg.size()});
    frames += riffChunk("00dc", jpeg.data());
    largest = std::max<qsizetype>(largest, jpeg.size());
    if (frames.size() > (qsizetype{1} << 30))
      throw InputError("An AVI file holds 1 GB. Use fewer frames, or a narrower figure.");
  }
  const QByteArray header = littleWords(
      {1'000'000 / rate, largest * rate, 0, kHasIndex, count, 0, 1, largest, width, height, 0, 0, 0, 0});
  const QByteArray stream =
      "vidsMJPG" + littleWords({0, 0, 0, 1, rate, 0, count, largest, -1, 0, 0, width | height << 16});
  const QByteArray format =
      littleWords({40, width, height, 1 | 24 << 16}) + "MJPG" + littleWords({3 * width * height, 0, 0, 0, 0});
  const QByteArray streams =
      riffChunk("LIST", "strl" + riffChunk("strh", stream) + riffChunk("strf", format));
  return riffChunk("RIFF", "AVI " + riffChunk("LIST", "hdrl" + riffChunk("avih", header) + streams) +
                               riffChunk("LIST", frames) + riffChunk("idx1", index));
}

}  // namespace

void requireFilmName(const QString& path) {
  if (!path.endsWith(".gif", Qt::CaseInsensitive) && !path.endsWith(".avi", Qt::CaseInsensitive))
    throw UsageError(path.toStdString() + ": A film's name must end in .gif or .avi.");
}

QByteArray filmFile(const QString& path, const NextPicture& next, int rate) {
  return path.endsWith(".gif", Qt::CaseInsensitive) ? gifOf(next, rate) : aviOf(next, rate);
}

}  // namespace sourcescope::ui
