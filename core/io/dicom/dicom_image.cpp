#include "core/io/dicom/dicom_image.h"

#include <dcmtk/dcmdata/dcdeftag.h>
#include <dcmtk/dcmdata/dcdict.h>
#include <dcmtk/dcmdata/dcfilefo.h>
#include <dcmtk/dcmdata/dcistrma.h>
#include <dcmtk/dcmdata/dcmetinf.h>
#include <dcmtk/dcmdata/dcpixel.h>
#include <dcmtk/dcmdata/dcpixseq.h>
#include <dcmtk/dcmdata/dcpxitem.h>
#include <dcmtk/dcmdata/dcuid.h>
#include <zlib.h>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/common/binary.h"
#include "core/io/dicom/dicom_codecs.h"
#include "core/platform/memory.h"

namespace sourcescope::dicom {
namespace {

// Longer values stay in the file until they are asked for.
constexpr Uint32 kLongestValue = 1024;
constexpr int kLongestSide = 4096;
constexpr const char* kTruncated =
    "The file is truncated, or a length in it is wrong. Copy or export it again.";

// A file's bytes, with a deflated part unpacked.
class Content {
 public:
  Content(const Path& path, Job job) : job_(std::move(job)), file_(path), size_(file_.size()) {}

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] const std::exception_ptr& failure() const { return failure_; }

  // An exception that passed through DCMTK would leak its memory, so it waits here.
  template <typename Action>
  bool attempt(const Action& action) {
    try {
      if (!failure_) action();
    } catch (...) {
      failure_ = std::current_exception();
    }
    return !failure_;
  }

  void copy(Index offset, Index count, char* to) {
    if (offset < start_ || offset + count > start_ + std::ssize(window_)) {
      window_ = file_.read(offset, std::min(std::max<Index>(count, 1 << 14), size_ - offset));
      start_ = offset;
    }
    window_.copy(to, count, offset - start_);
  }

  // DCMTK descends into nested sequences without a limit, and does not tell how deep it is. The stack does.
  void countElement() {
    constexpr limits::Limit kElements{5'000'000, "DICOM elements", "It is damaged: export it again."};
    constexpr std::intptr_t kMostStack = 1 << 17;
    const auto here = reinterpret_cast<std::intptr_t>(__builtin_frame_address(0));
    if (elements_++ == 0) stackStart_ = here;
    if (std::abs(here - stackStart_) > kMostStack)
      formats::throwDamagedFile("its sequences are nested too deeply");
    limits::require(kElements, static_cast<double>(elements_));
    job_.throwIfStopped();
  }

  void inflateFrom(Index offset) {
    std::string packed = file_.read(offset, file_.size() - offset);
    window_ = file_.read(0, offset);
    start_ = 0;
    z_stream stream{};
    if (inflateInit2(&stream, -MAX_WBITS) != Z_OK) throw std::bad_alloc();
    const std::unique_ptr<z_stream, decltype(&inflateEnd)> closer(&stream, &inflateEnd);
    stream.next_in = reinterpret_cast<Bytef*>(packed.data());
    stream.avail_in = static_cast<uInt>(packed.size());
    int code = Z_OK;
    while (code == Z_OK) {
      const size_t done = window_.size();
      job_.throwIfStopped();
      limits::require(limits::kUnpackedBytes, static_cast<double>(done));
      requireMemory(3.0 * static_cast<double>(done), "Unpacking the file", "Export it without compression.");
      stream.avail_out = static_cast<uInt>(std::clamp<size_t>(done, 1U << 16U, 1U << 24U));
      window_.resize(done + stream.avail_out);
      stream.next_out = reinterpret_cast<Bytef*>(&window_[done]);
      code = inflate(&stream, Z_NO_FLUSH);
      window_.erase(window_.size() - stream.avail_out);
    }
    size_ = std::ssize(window_);
    if (code == Z_BUF_ERROR) throw InputError(kTruncated);
    if (code != Z_STREAM_END) formats::throwDamagedFile("its deflated data cannot be unpacked");
  }

 private:
  Job job_;
  formats::InputFile file_;
  Index size_;
  std::string window_;
  Index start_ = 0;
  Index elements_ = 0;
  std::intptr_t stackStart_ = 0;
  std::exception_ptr failure_;
};

// DCMTK's own streams let it take the memory for whatever length a deflated file states. With this one it
// can always come back for a long value, so it passes over it.
class GuardedStream : public DcmInputStream {
 public:
  GuardedStream(Content& content, Index at) : DcmInputStream(nullptr), content_(content), at_(at) {}

  [[nodiscard]] OFBool good() const override { return !content_.failure(); }
  [[nodiscard]] OFCondition status() const override { return good() ? EC_Normal : EC_InvalidStream; }
  OFBool eos() override { return avail() == 0; }
  offile_off_t avail() override { return good() ? content_.size() - at_ : 0; }
  [[nodiscard]] offile_off_t tell() const override { return at_; }
  offile_off_t skip(offile_off_t count) override {
    count = std::min(count, avail());
    at_ += count;
    return count;
  }
  offile_off_t read(void* to, offile_off_t count) override {
    count = std::min(count, avail());
    return content_.attempt([&] { content_.copy(at_, count, static_cast<char*>(to)); }) ? skip(count) : 0;
  }
  void mark() override {
    marked_ = at_;
    content_.attempt([&] { content_.countElement(); });
  }
  void putback() override { at_ = marked_; }
  OFCondition installCompressionFilter(E_StreamCompression /*kind*/) override {
    content_.attempt([&] { content_.inflateFrom(at_); });
    return status();
  }
  [[nodiscard]] DcmInputStreamFactory* newFactory() const override { return new Bookmark(content_, at_); }

 private:
  struct Bookmark : DcmInputStreamFactory {
    Bookmark(Content& whole, Index place) : content(whole), at(place) {}
    [[nodiscard]] DcmInputStream* create() const override { return new GuardedStream(content, at); }
    [[nodiscard]] DcmInputStreamFactory* clone() const override { return new Bookmark(content, at); }
    [[nodiscard]] DcmInputStreamFactoryType ident() const override {
      return DFT_DcmInputTempFileStreamFactory;
    }

    Content& content;
    Index at;
  };

  Content& content_;
  Index at_;
  Index marked_ = 0;
};

std::string textOf(DcmItem* item, const DcmTagKey& tag) {
  DcmElement* element = nullptr;
  OFString stored;
  if (item == nullptr || item->findAndGetElement(tag, element).bad() || !element->isLeaf() ||
      element->getLengthField() > kLongestValue || element->transferState() == ERW_inWork ||
      element->getOFStringArray(stored).bad())
    return {};
  std::string text = stored.c_str();
  std::ranges::replace_if(
      text, [](unsigned char letter) { return letter < ' ' || letter == 127; }, ' ');
  return toUtf8(trimmed(text));
}

// Empty unless all are numbers of a size that arithmetic can bear.
std::vector<double> numbersIn(const std::string& text) {
  std::vector<double> numbers;
  for (const std::string& part : split(text, '\\')) {
    const std::optional<double> number = parseNumber(trimmed(part));
    if (!number || std::abs(*number) > 1e9) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

double numberIn(const std::string& text, double otherwise = 0) {
  const std::vector<double> numbers = numbersIn(text);
  return numbers.empty() ? otherwise : numbers.front();
}

int wholeNumberOf(DcmItem* item, const DcmTagKey& tag, int otherwise = 0) {
  return static_cast<int>(numberIn(textOf(item, tag), otherwise));
}

DcmItem* firstItemOf(DcmItem* parent, const DcmTagKey& sequence) {
  DcmItem* item = nullptr;
  return parent != nullptr && parent->findAndGetSequenceItem(sequence, item).good() ? item : nullptr;
}

// An enhanced file says for each frame, or once for all, what a classic file says at its top level.
ImageFrame frameOf(DcmItem* own, DcmItem* shared, DcmItem* top) {
  const auto text = [&](const DcmTagKey& group, const DcmTagKey& tag) {
    std::string found = textOf(firstItemOf(own, group), tag);
    if (found.empty()) found = textOf(firstItemOf(shared, group), tag);
    return found.empty() ? textOf(top, tag) : found;
  };
  ImageFrame frame;
  const auto position = numbersIn(text(DCM_PlanePositionSequence, DCM_ImagePositionPatient));
  const auto cosines = numbersIn(text(DCM_PlaneOrientationSequence, DCM_ImageOrientationPatient));
  const auto spacing = numbersIn(text(DCM_PixelMeasuresSequence, DCM_PixelSpacing));
  if (position.size() == 3 && cosines.size() == 6 && spacing.size() == 2 && spacing[0] > 0 &&
      spacing[1] > 0) {
    const Point across(cosines.data());
    const Point down(&cosines[3]);
    // The spacing of the rows comes first.
    if (std::max({std::abs(across.norm() - 1), std::abs(down.norm() - 1), std::abs(across.dot(down))}) < 0.02)
      frame.plane = {Point(position.data()), spacing[1] * across.normalized(),
                     spacing[0] * down.normalized()};
  }
  frame.thickness = numberIn(text(DCM_PixelMeasuresSequence, DCM_SliceThickness));
  frame.statedStep = std::abs(numberIn(text(DCM_PixelMeasuresSequence, DCM_SpacingBetweenSlices)));
  frame.slope = numberIn(text(DCM_PixelValueTransformationSequence, DCM_RescaleSlope));
  if (frame.slope == 0) frame.slope = 1;
  frame.intercept = numberIn(text(DCM_PixelValueTransformationSequence, DCM_RescaleIntercept));
  const std::string kind = concat(textOf(top, DCM_ImageType), "\\",
                                  text(DCM_MRImageFrameTypeSequence, DCM_ComplexImageComponent), "\\");
  const auto isKind = [&](const char* word) {
    return kind.find(concat("\\", word, "\\")) != std::string::npos;
  };
  frame.variant = {
      std::ranges::any_of(std::array{"P", "R", "I", "PHASE", "REAL", "IMAGINARY"}, isKind) ? 1.0 : 0.0,
      numberIn(textOf(top, DCM_EchoNumbers)),
      numberIn(text(DCM_MREchoSequence, DCM_EffectiveEchoTime), numberIn(textOf(top, DCM_EchoTime))),
      numberIn(text(DCM_FrameContentSequence, DCM_TemporalPositionIndex),
               numberIn(textOf(top, DCM_TemporalPositionIdentifier))),
      numberIn(textOf(top, DCM_AcquisitionNumber))};
  return frame;
}

std::optional<Codec> codecOf(E_TransferSyntax syntax) {
  switch (syntax) {
    case EXS_LittleEndianImplicit:
    case EXS_LittleEndianExplicit:
    case EXS_BigEndianExplicit:
    case EXS_DeflatedLittleEndianExplicit:
      return Codec::None;
    case EXS_RLELossless:
      return Codec::RunLength;
    case EXS_JPEGProcess1:
    case EXS_JPEGProcess2_4:
    case EXS_JPEGProcess6_8:
    case EXS_JPEGProcess10_12:
    case EXS_JPEGProcess14:
    case EXS_JPEGProcess14SV1:
      return Codec::Jpeg;
    case EXS_JPEGLSLossless:
    case EXS_JPEGLSLossy:
      return Codec::JpegLs;
    case EXS_JPEG2000LosslessOnly:
    case EXS_JPEG2000:
      return Codec::Jpeg2000;
    default:
      return std::nullopt;
  }
}

void prepareToolkit() {
  static const bool ready = [] {
    OFLog::getLogger("dcmtk").setLogLevel(OFLogger::OFF_LOG_LEVEL);
    dcmEnableUnknownVRConversion.set(OFTrue);
    return dcmDataDict.isDictionaryLoaded();
  }();
  if (!ready) throw InputError("DCMTK's dictionary is missing. Install DCMTK again, or set DCMDICTPATH.");
}

class ParsedFile {
 public:
  ParsedFile(const Path& path, const Job& job) : content_(path, job) {
    GuardedStream stream(content_, 0);
    file_.transferInit();
    // What follows the pixels is padding or a signature.
    status_ = file_.readUntilTag(stream, EXS_Unknown, EGL_noChange, kLongestValue, DcmTagKey(0x7FE0, 0x0011));
    // An element's own header takes up to 12 bytes.
    ranOut_ = stream.avail() < 12;
  }

  // False for what is no image. On an InputError the image keeps what was read.
  bool describe(Image& image) {
    DcmItem* top = file_.getDataset();
    image.instanceUid = textOf(top, DCM_SOPInstanceUID);
    image.seriesUid = textOf(top, DCM_SeriesInstanceUID);
    image.studyUid = textOf(top, DCM_StudyInstanceUID);
    image.frameOfReferenceUid = textOf(top, DCM_FrameOfReferenceUID);
    image.seriesNumber = textOf(top, DCM_SeriesNumber);
    image.description = textOf(top, DCM_SeriesDescription);
    if (image.description.empty()) image.description = textOf(top, DCM_ProtocolName);
    image.modality = textOf(top, DCM_Modality);
    for (const auto& known : kPatientAndStudy) {
      OFString stored;
      const DcmTagKey tag(static_cast<Uint16>(known.first >> 16U),
                          static_cast<Uint16>(known.first & 0xFFFFU));
      if (DcmElement* element = nullptr; top->findAndGetElement(tag, element).good() &&
                                         element->getLengthField() <= kLongestValue &&
                                         element->transferState() != ERW_inWork && element->isaString() &&
                                         element->getOFStringArray(stored).good())
        image.patientAndStudy[known.first] = stored.c_str();
    }
    image.instance = wholeNumberOf(top, DCM_InstanceNumber);
    image.imagesInAcquisition = wholeNumberOf(top, DCM_ImagesInAcquisition);
    image.columns = layout_.columns = wholeNumberOf(top, DCM_Columns);
    image.rows = layout_.rows = wholeNumberOf(top, DCM_Rows);
    const std::string type = textOf(top, DCM_ImageType);
    image.localiser = type.find("LOCALIZER") != std::string::npos;
    const std::string colours = textOf(top, DCM_PhotometricInterpretation);
    image.inverted = colours == "MONOCHROME1";

    std::string kind = textOf(file_.getMetaInfo(), DCM_MediaStorageSOPClassUID);
    if (kind.empty()) kind = textOf(top, DCM_SOPClassUID);
    const bool hasPixels = top->findAndGetElement(DCM_PixelData, pixels_).good();
    if (!hasPixels && !kind.empty() && !dcmIsImageStorageSOPClassUID(kind.c_str())) return false;
    requireWhole();
    if (!hasPixels && top->tagExists(DCM_FloatPixelData)) return false;
    if (!hasPixels)
      throw InputError("The file is truncated, or was saved without its pixels. Export it again.");

    if (wholeNumberOf(top, DCM_SamplesPerPixel, 1) != 1 || colours.starts_with("PALETTE")) {
      image.unfit = "The images are in colour. Choose a series in grey.";
    } else if (type.find("MOSAIC") != std::string::npos) {
      image.unfit =
          "The images are mosaics, as of functional or diffusion scans. Choose an anatomical series.";
    } else {
      image.unfit = readLayout();
    }
    if (image.unfit.empty()) readFrames(image);
    return true;
  }

  [[nodiscard]] const PixelLayout& layout() const { return layout_; }

  std::string bytesOf(size_t frame) {
    std::string bytes;
    if (layout_.codec == Codec::None) {
      append(bytes, *pixels_, frame * layout_.frameBytes(), layout_.frameBytes());
    } else {
      for (DcmElement* part : fragments_.at(frame)) append(bytes, *part, 0, part->getLengthField());
    }
    return bytes;
  }

 private:
  void requireWhole() {
    if (content_.failure()) std::rethrow_exception(content_.failure());
    const std::string syntax = textOf(file_.getMetaInfo(), DCM_TransferSyntaxUID);
    if (!syntax.empty() && DcmXfer(syntax.c_str()).getXfer() == EXS_Unknown)
      throw InputError(
          concat("The transfer syntax ", syntax, " is not read. Export it without compression."));
    if (status_.good()) return;
    if (ranOut_) throw InputError(kTruncated);
    formats::throwDamagedFile(concat("DCMTK says \"", status_.text(), "\""));
  }

  // Returns what makes the pixels unfit, if anything does.
  std::string readLayout() {
    DcmDataset* top = file_.getDataset();
    const DcmXfer syntax(top->getOriginalXfer());
    const std::optional<Codec> codec = codecOf(syntax.getXfer());
    if (!codec) return concat(syntax.getXferName(), " is not read. Export the series without compression.");
    layout_.codec = *codec;
    const int bits = layout_.bitsAllocated = wholeNumberOf(top, DCM_BitsAllocated);
    layout_.bitsStored = wholeNumberOf(top, DCM_BitsStored, bits);
    layout_.highBit = wholeNumberOf(top, DCM_HighBit, layout_.bitsStored - 1);
    layout_.isSigned = wholeNumberOf(top, DCM_PixelRepresentation) == 1;
    if (bits != 8 && bits != 16 && (bits != 32 || syntax.getByteOrder() == EBO_BigEndian))
      return concat("Pixels of ", bits, " bits are not read. Export the series with 16.");
    if (layout_.bitsStored < 1 || layout_.highBit < layout_.bitsStored - 1 || layout_.highBit >= bits)
      formats::throwDamagedFile("its pixels' bits do not fit together");
    if (std::min(layout_.columns, layout_.rows) < 2 || std::max(layout_.columns, layout_.rows) > kLongestSide)
      return concat("The images have ", layout_.columns, " × ", layout_.rows,
                    " pixels, and each side must have 2 to ", kLongestSide, ". Choose another series.");
    return {};
  }

  void readFrames(Image& image) {
    DcmItem* top = file_.getDataset();
    const auto count = static_cast<size_t>(std::max(wholeNumberOf(top, DCM_NumberOfFrames), 1));
    if (layout_.codec != Codec::None) {
      findFragments(count);
    } else if (pixels_->getLengthField() == DCM_UndefinedLength ||
               pixels_->getLengthField() / layout_.frameBytes() < count) {
      formats::throwDamagedFile("it has fewer pixels than its header says");
    }
    DcmItem* shared = firstItemOf(top, DCM_SharedFunctionalGroupsSequence);
    DcmSequenceOfItems* each = nullptr;
    if (top->findAndGetSequence(DCM_PerFrameFunctionalGroupsSequence, each).good() && each != nullptr) {
      if (each->card() != count)
        formats::throwDamagedFile(concat("it has ", count, " frames and describes ", each->card()));
      for (DcmObject* own = nullptr; (own = each->nextInContainer(own)) != nullptr;)
        image.frames.push_back(frameOf(dynamic_cast<DcmItem*>(own), shared, top));
    } else if (count == 1) {
      image.frames.push_back(frameOf(nullptr, shared, top));
    } else {
      image.unfit = "The file does not say where each of its frames lies. Export the series again.";
    }
  }

  // The table of offsets is optional, so a frame is known by the start of its code.
  void findFragments(size_t frames) {
    auto* data = dynamic_cast<DcmPixelData*>(pixels_);
    DcmPixelSequence* parts = nullptr;
    if (data == nullptr ||
        data->getEncapsulatedRepresentation(file_.getDataset()->getOriginalXfer(), nullptr, parts).bad() ||
        parts == nullptr || parts->card() < 2)
      formats::throwDamagedFile("its compressed pixels are missing");
    for (DcmObject* at = parts->nextInContainer(nullptr); (at = parts->nextInContainer(at)) != nullptr;) {
      auto& part = dynamic_cast<DcmElement&>(*at);
      const auto startsFrame = [&] {
        std::string start;
        append(start, part, 0, std::min<size_t>(part.getLengthField(), 8));
        return startsCode(start);
      };
      if (fragments_.empty() || parts->card() == frames + 1 || (frames > 1 && startsFrame()))
        fragments_.emplace_back();
      fragments_.back().push_back(&part);
    }
    if (fragments_.size() != frames)
      formats::throwDamagedFile(concat("it has pixels for ", fragments_.size(), " of ", frames, " frames"));
  }

  void append(std::string& bytes, DcmElement& element, size_t offset, size_t count) {
    if (count == 0) return;
    if (offset + count > static_cast<size_t>(content_.size())) throw InputError(kTruncated);
    bytes.resize(bytes.size() + count);
    if (element.getPartialValue(&bytes[bytes.size() - count], offset, count, nullptr, EBO_LittleEndian).bad())
      formats::throwDamagedFile("its pixels cannot be read");
  }

  Content content_;
  DcmFileFormat file_;
  OFCondition status_;
  bool ranOut_ = false;
  DcmElement* pixels_ = nullptr;
  PixelLayout layout_;
  std::vector<std::vector<DcmElement*>> fragments_;
};

}  // namespace

std::optional<Image> readImage(const Path& file, const Job& job) {
  prepareToolkit();
  Image image;
  image.file = file;
  try {
    if (!ParsedFile(file, job).describe(image)) return std::nullopt;
  } catch (const InputError& error) {
    image.damage = error.what();
  }
  return image;
}

void readSlices(const Image& image, std::span<Slice> slices, const Job& job) {
  ParsedFile file(image.file, job);
  Image now;
  if (!file.describe(now) || now.frames.size() != image.frames.size() || now.rows != image.rows ||
      now.columns != image.columns || now.instanceUid != image.instanceUid)
    throw InputError("The file changed while it was being opened. Open it again.");
  std::vector<std::string> codes;
  for (const Slice& slice : slices) codes.push_back(file.bytesOf(slice.frame));
  forEachBlock(std::ssize(slices), 1, job, [&](Index i, Index) {
    Slice& slice = slices[i];
    const ImageFrame& frame = image.frames[slice.frame];
    slice.values = decodePixels(std::move(codes[i]), file.layout(), slice.irregular);
    if (frame.slope == 1 && frame.intercept == 0) return;
    for (float& value : slice.values) value = static_cast<float>(frame.slope * value + frame.intercept);
  });
}

}  // namespace sourcescope::dicom
