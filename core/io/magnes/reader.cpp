#include <cmath>
#include <map>

#include "core/base/text.h"
#include "core/io/common/channels.h"
#include "core/io/common/file_set.h"
#include "core/io/common/header_values.h"
#include "core/io/common/meg_trials.h"
#include "core/io/common/positions.h"
#include "core/io/common/stored_samples.h"
#include "core/io/format.h"

// 4D Neuroimaging (BTi) Magnes: a data file with its header at the end, `config` and `hs_file`.
namespace sourcescope::formats {
namespace magnes {
namespace {

enum SensorType { kMeg = 1, kEeg = 2, kReference = 3, kTrigger = 5, kShorted = 8 };

Index aligned(Index offset) {
  return (offset + 7) / 8 * 8;
}

// A 4 × 4 matrix of doubles, row by row.
Transform transformAt(const Fields& fields, Index at) {
  Transform transform{.from = Frame::CtfDevice, .to = Frame::CtfHead};
  for (Index row = 0; row < 3; ++row) {
    transform.rotation.row(row) = fields.vector(at + 32 * row);
    transform.translation[row] = fields.at<double>(at + 32 * row + 24);
  }
  return transform;
}

struct Sensor {
  std::string name;
  Index type = 0;
  double gain = 1;
  double unitsPerBit = 1;
  Index loops = 0;
  Transform coil;  // To 4D's head frame, whose x axis points to the nose.
};

struct Config {
  Transform dewarToHead;
  std::map<Index, Sensor> sensors;
};

Config readConfig(const Path& path) {
  const InputFile file(path);
  const Fields fields = file.fields(0, file.size(), std::endian::big);
  if (fields.int16(68) < 1) throwDamagedFile("it describes no dewar");
  Config config{.dewarToHead = transformAt(fields, 112)};
  Index at = 112 + 128 * fields.int16(68);
  for (Index block = 0; block < fields.int16(70); ++block)
    at = aligned(at + 104 + fields.at<std::uint32_t>(at + 64));
  for (Index channel = 0; channel < fields.int16(58); ++channel) {
    Sensor& sensor = config.sensors[fields.int16(at + 16)];
    sensor = {fields.text(at, 16), fields.int16(at + 18), fields.at<float>(at + 24),
              fields.at<float>(at + 28)};
    at += 96;
    if (sensor.type == kMeg || sensor.type == kReference) {
      sensor.coil = transformAt(fields, at + 48);
      sensor.loops = fields.int16(at + 178);
      at += 216 + 104 * sensor.loops;
    } else {
      at += sensor.type == kEeg ? 208 : sensor.type == kShorted ? 72 : 80;
    }
  }
  return config;
}

// Returns the transform from 4D's head frame to ours.
Transform readHeadShape(const Path& path, Recording& recording) {
  constexpr Index kIndexPoints = 5;
  const InputFile file(path);
  const Fields fields = file.fields(0, file.size(), std::endian::big);
  const auto point = [&](Index i) { return fields.vector(16 + 24 * i); };
  const Fiducials fiducials{point(0), point(2), point(1)};
  Transform toHead = headFrom(fiducials, Frame::CtfHead);
  std::vector<Point> scalp;
  for (Index i = 0; i < fields.int32(12); ++i) scalp.push_back(point(kIndexPoints + i));
  addHeadPoints(recording, HeadPoint::Kind::Fiducial, fiducials, toHead);
  addHeadPoints(recording, HeadPoint::Kind::Scalp, scalp, toHead);
  return toHead;
}

void describeChannel(Channel& channel, const Sensor& sensor, const Transform& toHead) {
  if (sensor.type != kMeg && sensor.type != kReference) {
    if (sensor.type == kTrigger) channel.type = ChannelType::Stim;
    if (sensor.type != kEeg && channel.type == ChannelType::Eeg) channel.type = ChannelType::Misc;
    return;
  }
  const bool gradiometer = sensor.loops > 1;
  if (sensor.type == kMeg) {
    channel = {.name = sensor.name, .type = ChannelType::Mag, .coil = gradiometer ? 4002 : 4001};
  } else {
    // GxxA measures along its coils' normal, GzxA across it.
    const bool axial = sensor.name.size() > 2 && sensor.name[1] == sensor.name[2];
    channel = {.name = sensor.name,
               .type = ChannelType::RefMeg,
               .coil = !gradiometer ? 4003
                       : axial      ? 4004
                                    : 4005};
  }
  const Transform coil = chain(sensor.coil, toHead);
  if (!coil.translation.allFinite() || !coil.rotation.allFinite() || coil.rotation.col(2).norm() < 0.5)
    return;
  channel.position = coil.translation;
  channel.axes = coil.rotation;
}

// As in "c,rfhp0.1Hz", which was acquired with a high-pass of 0.1 Hz.
void readBandFromName(const std::string& name, Recording& recording) {
  const size_t from = name.find(",rfhp");
  const size_t to = name.find("Hz", from);
  if (to == std::string::npos) return;
  const double frequency = parseNumber(name.substr(from + 5, to - from - 5)).value_or(0);
  if (frequency > 0) recording.highPass = frequency;
}

class Reader {
 public:
  explicit Reader(const Path& path)
      : file_(std::make_shared<InputFile>(path)),
        headerAt_(findHeader(*file_)),
        header_(file_->fields(headerAt_, file_->size() - headerAt_, std::endian::big)) {}

  Stream read(const Job& job) {
    constexpr std::array kNumbers{Number::Int16, Number::Int32, Number::Float32, Number::Float64};
    const Index format = header_.int16(8);
    const Index epochs = header_.int32(12);
    const Index channels = header_.int16(52);
    if (format < 1 || format > 4 || epochs < 1 || channels < 1) throwDamagedFile("its header is not 4D's");
    recording_.samplingRate = 1 / header_.at<float>(28);
    requireSamplingRate(recording_.samplingRate);
    Index samples = 0;
    for (Index i = 0; i < epochs; ++i) samples += header_.int32(kEpochsAt + kEpochBytes * i);
    const Index channelsAt = kEpochsAt + kEpochBytes * epochs;
    const Eigen::VectorXd scale = readChannels(channelsAt, channels, format <= 2);
    const Index eventsAt = channelsAt + kChannelBytes * channels;
    // The first step in the file's history is the acquisition.
    const Index stamp = header_.int32(48) > 0 ? header_.int32(eventsAt + 72 * header_.int32(20) + 60) : 0;
    if (stamp > 0) recording_.startClock = stamp;

    Extent extent{file_, 0, {kNumbers.at(format - 1), std::endian::big}};
    extent.range.count =
        soundSamples(headerAt_, channels * extent.encoding.width(), samples, recording_.warnings);
    recording_.continuous = true;
    Stream stream{std::move(recording_), storedSamples({extent}, scale)};
    readBandFromName(file_->path().filename().string(), stream.header);
    if (epochs == 1) return stream;
    const Index length = header_.int32(kEpochsAt);
    bool equal = length > 0 && extent.range.count >= length;
    for (Index i = 1; i < epochs; ++i) equal = equal && header_.int32(kEpochsAt + kEpochBytes * i) == length;
    if (!equal) {
      joinUnequalEpochs(epochs, stream.header);
      return stream;
    }
    const Index whole = extent.range.count / length;
    extent.range.count = whole * length;
    stream.samples = storedSamples({extent}, scale);
    const double firstTime = header_.int32(20) > 0 ? header_.at<float>(eventsAt + 16) : 0;
    cutIntoMarkedTrials(stream, std::vector<std::optional<std::string>>(whole, ""),
                        std::isfinite(firstTime) ? firstTime : 0, job);
    return stream;
  }

 private:
  static constexpr Index kEpochsAt = 96;
  static constexpr Index kEpochBytes = 56;
  static constexpr Index kChannelBytes = 104;

  void joinUnequalEpochs(Index epochs, Recording& recording) const {
    recording.warnings.push_back(
        concat("The ", epochs, " trials are not equally long, so they are read one after another."));
    for (Index i = 0, end = 0; i + 1 < epochs; ++i) {
      end += header_.int32(kEpochsAt + kEpochBytes * i);
      recording.events.push_back(
          {static_cast<double>(end) / recording.samplingRate, 0, std::string(kJoinLabel)});
    }
  }

  // The last eight bytes tell where it is; in files under 2 GB only the lower 31 bits are to be trusted.
  static Index findHeader(const InputFile& file) {
    constexpr Index kLowBits = 0x7FFFFFFF;
    Index at = file.fields(file.size() - 8, 8, std::endian::big).at<std::int64_t>(0);
    if (file.size() - (at & kLowBits) <= kLowBits) at &= kLowBits;
    constexpr Index kLargestHeader = Index{1} << 28;
    if (at <= 0 || at > file.size() - kEpochsAt || file.size() - at > kLargestHeader) {
      throw InputError(
          "The 4D header at the file's end is missing: it is truncated or foreign. Copy it again.");
    }
    return aligned(at);
  }

  Transform findHead(const Config& config) {
    Transform toHead{.from = Frame::CtfHead, .rotation = noseFirstToRightFirst()};
    if (const auto shape = findSibling(file_->path(), "hs_file")) {
      recording_.files.push_back(shape->string());
      toHead = namingFile("hs_file", [&] { return readHeadShape(*shape, recording_); });
    } else {
      recording_.warnings.emplace_back(
          "There is no hs_file, so the head's origin is 4D's, midway between the ears.");
    }
    // The device frame of FIF files made from 4D data.
    const Transform dewarToDevice{Frame::CtfDevice, Frame::Device, noseFirstToRightFirst(),
                                  Point(0, 0.02, 0.11)};
    const Transform deviceToHead = chain(chain(dewarToDevice.inverse(), config.dewarToHead), toHead);
    if (deviceToHead.rotation.allFinite() && deviceToHead.translation.allFinite()) {
      recording_.transforms = {deviceToHead, toHead};
    } else {
      recording_.warnings.emplace_back("The config does not say where the head was in the MEG device.");
    }
    return toHead;
  }

  // Returns their factors to SI.
  Eigen::VectorXd readChannels(Index first, Index count, bool integers) {
    const auto path = findSibling(file_->path(), "config");
    if (!path) throw InputError("Its config file is missing. Put it in the same folder.");
    recording_.files.push_back(path->string());
    const Config config = namingFile("config", [&] { return readConfig(*path); });
    const Transform toHead = findHead(config);
    std::vector<const Sensor*> sensors(count);
    recording_.channels.resize(count);
    Eigen::VectorXd scale(count);
    for (Index at = first; at < first + count * kChannelBytes; at += kChannelBytes) {
      const Index row = header_.int32(at + 64);
      const auto found = config.sensors.find(header_.int16(at + 16));
      if (found == config.sensors.end() || row < 0 || row >= count || sensors[row] != nullptr) {
        throw InputError("Its channels do not match the config file. Use the config of the same run.");
      }
      const Sensor& sensor = *(sensors[row] = &found->second);
      recording_.channels[row].name = header_.text(at, 16);
      scale[row] = header_.at<float>(at + 20) * (integers ? sensor.unitsPerBit / sensor.gain : sensor.gain);
    }
    inferTypes(recording_.channels);
    for (Index i = 0; i < count; ++i) describeChannel(recording_.channels[i], *sensors[i], toHead);
    return scale;
  }

  SharedFile file_;
  Index headerAt_;
  Fields header_;
  Recording recording_;
};

// 4D names its data files after their processing, as in "c,rfDC" and "e,rfhp1.0Hz".
bool isDataName(const Path& path) {
  const std::string name = path.filename().string();
  return name.size() > 3 && name.substr(1, 3) == ",rf";
}

std::vector<Path> findDataFiles(const Path& member) {
  std::error_code error;
  const bool folder = std::filesystem::is_directory(member, error);
  if (!folder && member.filename() != "config" && member.filename() != "hs_file") return {};
  std::vector<Path> found = siblingsOf(folder ? member / "config" : member);
  std::erase_if(found, std::not_fn(isDataName));
  return found;
}

}  // namespace
}  // namespace magnes

FileFormat magnesFormat() {
  return {.title = "4D Neuroimaging",
          .extensions = {",rfdc"},
          .companions = {"config", "hs_file"},
          .recognisesName = magnes::isDataName,
          .findMain = magnes::findDataFiles,
          .read = [](const Path& path, const Job& job) { return magnes::Reader(path).read(job); },
          .bidsNamesItsFolder = true};
}

}  // namespace sourcescope::formats
