#include <cmath>
#include <map>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/io/common/file_set.h"
#include "core/io/common/header_values.h"
#include "core/io/common/meg_trials.h"
#include "core/io/common/positions.h"
#include "core/io/common/stored_samples.h"
#include "core/io/format.h"
#include "core/io/table.h"

namespace sourcescope::formats {
namespace kit {
namespace {

enum Section {
  kSystem = 1,
  kChannels = 4,
  kCalibration = 5,
  kAmplifier = 7,
  kAcquisition = 8,
  kSamples = 9,
  kCoregistration = 12,
  kDigitised = 26
};
enum SensorType { kEcg = -3, kEeg = -2, kTrigger = -1, kMagnetometer = 1, kAxial = 2, kReference = 0x100 };

// The file begins with a directory of its sections.
class Directory {
 public:
  explicit Directory(const Path& path) : file_(std::make_shared<InputFile>(path)) {
    const Fields first = file_->fields(0, 16, std::endian::little);
    if (first.int32(4) != 16 || first.int32(12) <= kSamples || first.int32(12) > 1024) {
      throw InputError("This is not a KIT or Yokogawa file: it has no directory. Export it again.");
    }
  }

  [[nodiscard]] const SharedFile& file() const { return file_; }
  [[nodiscard]] Index offset(Section section) const { return entry(section).at<std::uint32_t>(0); }
  [[nodiscard]] Index itemBytes(Section section) const { return entry(section).int32(4); }
  [[nodiscard]] Index items(Section section) const {
    return section < entry(0).int32(12) ? entry(section).int32(12) : 0;
  }
  [[nodiscard]] Fields read(Section section, Index bytes) const {
    return file_->fields(offset(section), bytes, std::endian::little);
  }

 private:
  [[nodiscard]] Fields entry(Index section) const {
    return file_->fields(16 * section, 16, std::endian::little);
  }

  SharedFile file_;
};

// In the device's frame; none where a marker coil was not found.
std::vector<std::optional<Point>> markerCoils(const Directory& directory) {
  std::vector<std::optional<Point>> coils;
  if (directory.items(kCoregistration) < 1) return coils;
  const Fields block = directory.read(kCoregistration, directory.itemBytes(kCoregistration));
  for (Index i = 0; i < block.int32(260); ++i) {
    const Index at = 264 + 64 * i;
    coils.emplace_back();
    if (block.int32(at + 12) != 0) coils.back() = noseFirstToRightFirst() * block.vector(at + 40);
  }
  return coils;
}

// In the digitiser's frame.
struct Digitised {
  std::vector<Point> landmarks;  // Nasion, left ear, right ear, then the marker coils.
  std::vector<Point> scalp;
  std::map<std::string, Point> named;
};

Digitised embeddedPoints(const Directory& directory) {
  Digitised points;
  const Index count = directory.items(kDigitised);
  if (count < 1) return points;
  const Fields block = directory.read(kDigitised, 32 * count);
  for (Index i = 0; i < count; ++i) {
    const std::string name = lowerCase(block.text(32 * i, 8));
    const Point point = block.vector(32 * i + 8);
    if (name.empty()) points.scalp.push_back(point);
    if (!name.empty() && point.allFinite()) points.named[name] = point;
  }
  for (const char* name : {"fidnz", "fidt9", "fidt10", "hpi_1", "hpi_2", "hpi_3", "hpi_4", "hpi_5"}) {
    points.landmarks.push_back(points.named.contains(name) ? points.named[name] : Point::Constant(NAN));
  }
  return points;
}

// Polhemus files, in metres: each line of three numbers is a point, and "%F" marks a fiducial.
std::vector<Point> polhemusPoints(const Path& path, bool withFiducials) {
  std::vector<Point> points;
  for (const std::string& line :
       split(namingFile(path.filename().string(), [&] { return readText(path); }), '\n')) {
    const auto words = splitOnSpace(withFiducials && line.starts_with("%F") ? line.substr(2) : line);
    if (words.size() != 3) continue;
    const auto number = [&](size_t i) { return parseCellNumber(words[i]).value_or(NAN); };
    if (const Point point(number(0), number(1), number(2)); point.allFinite()) points.push_back(point);
  }
  return points;
}

class Reader {
 public:
  explicit Reader(const Path& path) : path_(path), directory_(path), system_(directory_.read(kSystem, 740)) {}

  Stream read(const Job& job) {
    if (std::pair(system_.int32(0), system_.int32(4)) < std::pair<Index, Index>(2, 3)) {
      throw InputError("The KIT format is older than V2R003. Export the file with a newer MEG160.");
    }
    // The oldest revision that is read has the converter's range as an integer, and later ones as a double.
    const bool integerRange = system_.int32(0) == 2 && system_.int32(4) == 3;
    const Index afterRange = kRangeAt + (integerRange ? 4 : 8);
    const double range = integerRange ? system_.at<std::int32_t>(kRangeAt) : system_.at<double>(kRangeAt);
    const Index bitsAllocated = system_.int32(afterRange + 4);
    const Index bitsUsed = system_.int32(afterRange + 8);
    if ((bitsAllocated != 16 && bitsAllocated != 32) || bitsUsed < 1 || bitsUsed > 32) {
      throwDamagedFile(concat("its samples have ", bitsUsed, " of ", bitsAllocated, " bits"));
    }
    readChannels(range, static_cast<int>(bitsUsed));
    if (system_.int32(528) > 0) recording_.startClock = system_.int32(528);
    readBand();
    findHead();
    moveCoilsToHead(recording_);

    const Fields acquisition = directory_.read(kAcquisition, 28);
    recording_.samplingRate = acquisition.at<double>(4);
    requireSamplingRate(recording_.samplingRate);
    const Index kind = acquisition.int32(0);
    if (kind < 1 || kind > 3) throwDamagedFile("it is neither continuous nor averaged nor in epochs");
    const Index length = acquisition.int32(kind == 1 ? 16 : 12);
    const Index epochs = kind == 3 ? acquisition.int32(24) : 1;
    Extent extent{directory_.file(),
                  directory_.offset(kSamples),
                  {bitsAllocated == 16 ? Number::Int16 : Number::Int32}};
    extent.range.count = soundSamples(extent.file->size() - extent.offset, scale_.size() * bitsAllocated / 8,
                                      std::max<Index>(0, length) * epochs, recording_.warnings);
    if (kind != 1)
      extent.range.count = length * soundSamples(extent.range.count, length, epochs, recording_.warnings);
    recording_.continuous = true;
    Stream stream{std::move(recording_), storedSamples({extent}, scale_)};
    addTriggerChannel(stream);
    if (kind == 1) return stream;
    // An average's trigger lines are averaged too, and give no code.
    const std::vector<std::optional<std::string>> classes(extent.range.count / length,
                                                          kind == 2 ? "Average" : "");
    cutIntoMarkedTrials(stream, classes,
                        static_cast<double>(-acquisition.int32(16)) / stream.header.samplingRate, job);
    if (kind == 2) {
      stream.header.epochs.clear();
      stream.header.conditions.front().trials = std::max(1, acquisition.at<std::int32_t>(20));
    }
    return stream;
  }

 private:
  static constexpr Index kRangeAt = 716;

  [[nodiscard]] double amplifierGain() const {
    constexpr std::array kGains{1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0};
    const auto bits = directory_.read(kAmplifier, 4).at<std::uint32_t>(0);
    const auto gain = [&](unsigned shift, unsigned mask) { return kGains.at((bits >> shift) & mask); };
    // The electronics' type tells whether there are three stages or two.
    return system_.int32(564) >= 100 ? gain(12, 7) * gain(28, 7) * gain(24, 7) : gain(11, 3) * gain(0, 7);
  }

  // The settings of the amplifier's filters mean other frequencies in each type of electronics.
  void readBand() {
    using Steps = std::array<double, 8>;
    constexpr Steps kUsualLowPass{10, 20, 50, 100, 200, 500, 1000, 2000};
    constexpr Steps kLowBandLowPass{10, 20, 50, 100, 200, 500, 1000, 10000};
    constexpr Steps kHighBandLowPass{10, 30, 100, 300, 1000, 2000, 5000, 10000};
    constexpr Steps kUsualHighPass{0, 0.03, 0.1, 0.3, 1, 3, 10, 30};
    constexpr Steps kHighBandHighPass{0, 1, 3, 10, 30, 100, 200, 500};
    const auto bits = directory_.read(kAmplifier, 4).at<std::uint32_t>(0);
    const Index type = system_.int32(564);
    if (type >= 0 && type < 100) recording_.lowPass = kUsualLowPass.at((bits >> 8U) & 7U);
    if (type != 100 && type != 120 && type != 200 && type != 300) return;
    const Steps& lowPass = type == 200 ? kHighBandLowPass : type == 300 ? kUsualLowPass : kLowBandLowPass;
    recording_.lowPass = lowPass.at((bits >> 16U) & 7U);
    const double highPass = (type == 200 ? kHighBandHighPass : kUsualHighPass).at((bits >> 8U) & 7U);
    if (highPass > 0) recording_.highPass = highPass;
  }

  static Channel sensor(const Fields& table, Index at, Index type, Index number) {
    const bool reference = type > kReference;
    Channel channel{.name = reference ? "" : table.text(at + 60, 6),
                    .type = reference ? ChannelType::RefMeg : ChannelType::Mag};
    if (channel.name.empty()) channel.name = "MEG " + zeroPadded(number, 3);
    // Other kinds keep a coil type of 0, which a lead field refuses by name.
    if (type == kAxial) channel.coil = 6001;
    if (type == kMagnetometer || type == kReference + kMagnetometer) channel.coil = 6002;
    const Point position = table.vector(at + 4);
    const Point normal = directionFromAngles(table.at<double>(at + 28), table.at<double>(at + 36));
    if (position.isZero(0) || !(position + normal).allFinite()) return channel;
    channel.position = noseFirstToRightFirst() * position;
    channel.axes = noseFirstToRightFirst() * coilAxes(normal);
    return channel;
  }

  void readChannels(double range, int bits) {
    const Index count = system_.int32(268);
    const Index stride = directory_.itemBytes(kChannels);
    if (count < 1 || stride < 1) throwDamagedFile("it has no channels");
    limits::require(limits::kChannels, static_cast<double>(count));
    const Fields table = directory_.read(kChannels, count * stride);
    const Fields calibration = directory_.read(kCalibration, count * 16);
    const double voltsPerStep = std::ldexp(range, -bits);
    const double gain = amplifierGain();
    scale_.setConstant(count, voltsPerStep);
    std::map<std::string, long> numbers;
    for (Index i = 0; i < count; ++i) {
      const Index at = i * stride;
      const Index type = table.int32(at);
      if (type > 0) {
        recording_.channels.push_back(sensor(table, at, type, i + 1));
        scale_[i] *= calibration.at<double>(16 * i + 8) / gain;
        continue;
      }
      const std::string kind = type == kEeg       ? "EEG"
                               : type == kEcg     ? "ECG"
                               : type == kTrigger ? "TRIGGER"
                                                  : "MISC";
      Channel channel{.name = type == 0 ? "" : table.text(at + 12, type == kEeg ? 8 : 32)};
      const long number = ++numbers[kind];
      if (channel.name.empty() || channel.name == "EEG") channel.name = kind + " " + zeroPadded(number, 3);
      if (type == kEeg || type == kEcg) {
        channel.type = type == kEeg ? ChannelType::Eeg : ChannelType::Ecg;
        // Given for a 14-bit converter.
        const auto own = table.at<double>(at + (type == kEeg ? 26 : 52));
        if (own != 0) scale_[i] = std::ldexp(own, 14 - bits);
      }
      recording_.channels.push_back(std::move(channel));
    }
  }

  std::optional<Path> companion(std::initializer_list<std::string_view> endings) {
    auto path = findWithEnding(path_, endings);
    if (path) recording_.files.push_back(path->string());
    return path;
  }

  // The marker coils are located both by the device and by the digitiser, which ties the two frames.
  void findHead() {
    const auto markerFile = companion({"_mrk.sqd", "_mrk.mrk", ".mrk"});
    const auto landmarkFile = companion({".elp"});
    const auto scalpFile = companion({".hsp"});
    const auto coils = markerFile ? namingFile(markerFile->filename().string(),
                                               [&] { return markerCoils(Directory(*markerFile)); })
                                  : markerCoils(directory_);
    Digitised points = embeddedPoints(directory_);
    if (landmarkFile) points = {.landmarks = polhemusPoints(*landmarkFile, true)};
    if (scalpFile) points.scalp = polhemusPoints(*scalpFile, false);
    const std::vector<Point>& marks = points.landmarks;
    if (marks.size() < 3 || !(marks[0] + marks[1] + marks[2]).allFinite()) return;
    const Fiducials fiducials{marks[1], marks[0], marks[2]};
    const Transform toHead = headFrom(fiducials, Frame::Head);
    addHeadPoints(recording_, HeadPoint::Kind::Fiducial, fiducials, toHead);
    addHeadPoints(recording_, HeadPoint::Kind::Hpi, std::span(marks).subspan(3), toHead);
    addHeadPoints(recording_, HeadPoint::Kind::Scalp, points.scalp, toHead);
    for (Channel& channel : recording_.channels) {
      const auto found = points.named.find(lowerCase(channel.name));
      if (channel.type == ChannelType::Eeg && found != points.named.end()) {
        channel.position = toHead.apply(found->second);
      }
    }
    Points inDevice(3, coils.size());
    Points inHead(3, coils.size());
    Index pairs = 0;
    for (size_t i = 0; i < coils.size() && i + 3 < marks.size(); ++i) {
      const Point coil = coils[i].value_or(Point::Constant(NAN));
      if (!(coil.norm() < 1 && marks[i + 3].norm() < 10)) continue;
      inDevice.col(pairs) = coil;
      inHead.col(pairs++) = toHead.apply(marks[i + 3]);
    }
    if (pairs >= 3) fitMarkers(inDevice.leftCols(pairs), inHead.leftCols(pairs));
  }

  void fitMarkers(const Points& inDevice, const Points& inHead) {
    const Transform fit = fitRigid(inDevice, inHead);
    recording_.transforms.push_back(fit);
    double worst = 0;
    for (Index i = 0; i < inHead.cols(); ++i)
      worst = std::max(worst, (fit.apply(inDevice.col(i)) - inHead.col(i)).norm());
    if (worst < 10 * kMillimetre) return;
    recording_.warnings.push_back(concat("A marker coil is ", std::round(worst / kMillimetre),
                                         " mm from where it was digitised. Check the head's position."));
  }

  // Triggers are analogue lines. The first eight become the bits of one channel, named as in MNE-Python.
  static void addTriggerChannel(Stream& stream) {
    constexpr float kThresholdVolts = 1;
    std::vector<Channel>& channels = stream.header.channels;
    const Eigen::MatrixXf start = stream.samples->read(0, std::min<Index>(stream.samples->samples(), 2000));
    std::vector<std::pair<Index, bool>> lines;
    for (Index i = 0; i < std::ssize(channels) && lines.size() < 8; ++i) {
      const bool restsHigh = 2 * (start.row(i).array() > kThresholdVolts).count() > start.cols();
      if (channels[i].type == ChannelType::Misc) lines.emplace_back(i, restsHigh);
    }
    if (lines.empty()) return;
    channels.push_back({"STI 014", ChannelType::Stim});
    stream.samples = changedSamples(stream.samples, [lines](Eigen::MatrixXf& data) {
      data.conservativeResize(data.rows() + 1, Eigen::NoChange);
      for (Index sample = 0; sample < data.cols(); ++sample) {
        unsigned code = 0;
        for (size_t bit = 0; bit < lines.size(); ++bit) {
          if ((data(lines[bit].first, sample) > kThresholdVolts) != lines[bit].second) code |= 1U << bit;
        }
        data(data.rows() - 1, sample) = static_cast<float>(code);
      }
    });
  }

  Path path_;
  Directory directory_;
  Fields system_;
  Recording recording_;
  Eigen::VectorXd scale_;
};

// From its marker, electrode or head-shape file.
std::vector<Path> findRecording(const Path& member) {
  std::string stem = member.stem().string();
  const std::string extension = extensionOf(member);
  const bool markers = lowerCase(stem).ends_with("_mrk") && (extension == ".sqd" || extension == ".mrk");
  if (!markers && extension != ".mrk" && extension != ".elp" && extension != ".hsp") return {};
  if (markers) stem.resize(stem.size() - 4);
  return noneOrOne(findWithEnding(member.parent_path() / (stem + extension), {".sqd", ".con"}));
}

}  // namespace
}  // namespace kit

FileFormat kitFormat() {
  return {.title = "KIT and Yokogawa",
          .extensions = {".con", ".sqd"},
          .mimeTypes = {{.name = "application/x-kit-meg",
                         .comment = "KIT recording",
                         .extensions = {".sqd"},
                         .commonExtensions = {".con"}}},
          .findMain = kit::findRecording,
          .read = [](const Path& path, const Job& job) { return kit::Reader(path).read(job); }};
}

}  // namespace sourcescope::formats
