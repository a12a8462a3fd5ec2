#include <Eigen/Geometry>
#include <cmath>
#include <map>
#include <numbers>
#include <set>

#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/io/common/channels.h"
#include "core/io/common/file_set.h"
#include "core/io/common/header_values.h"
#include "core/io/common/meg_trials.h"
#include "core/io/common/stored_samples.h"
#include "core/io/ctf/ctf.h"
#include "core/io/format.h"

namespace sourcescope::formats {
namespace ctf {
namespace {

enum SensorType { kReferenceMagnetometer = 0, kReferenceGradiometer = 1, kMeg = 5, kEeg = 9, kTrigger = 11 };

constexpr Index kNameBytes = 32;
constexpr Index kSensorBytes = 1328;
constexpr Index kMeg4Header = 8;

// FIF files made from CTF data have this device frame, whose y axis points to the nose.
Transform dewarToDevice() {
  return {Frame::CtfDevice, Frame::Device,
          Eigen::AngleAxisd(std::numbers::pi / 4, Point::UnitZ()).toRotationMatrix(), Point(0, 0, 0.19)};
}

// 13/04/2000, 13-Apr-2000 or 2000/04/13.
std::optional<double> startOf(std::string date, std::string time) {
  if (date.find(':') != std::string::npos) std::swap(date, time);
  std::vector<int> day = digitGroups(date, 3);
  constexpr std::string_view kMonths = "janfebmaraprmayjunjulaugsepoctnovdec";
  for (int month = 0; month < 12; ++month) {
    if (lowerCase(date).find(kMonths.substr(3 * month, 3)) != std::string::npos)
      day = {day[0], month + 1, day[1]};
  }
  if (day[0] > 31) std::swap(day[0], day[2]);
  const std::vector<int> clock = digitGroups(time, 3);
  return clockSeconds({day[2], day[1], day[0], clock[0], clock[1], static_cast<double>(clock[2])});
}

Path findResources(const Path& folder) {
  const Path inside = folder / folder.filename();
  if (auto named = findWithEnding(inside, {".res4"})) return *named;
  for (const Path& path : siblingsOf(inside)) {
    if (extensionOf(path) == ".res4" && !path.filename().string().starts_with('.')) return path;
  }
  throw InputError("The folder has no .res4 file, so it is no whole CTF data set. Copy it again.");
}

class Reader {
 public:
  explicit Reader(const Path& folder) : path_(findResources(folder)), res4_(readResources(path_)) {}

  Stream read(const Job& job) {
    recording_.samplingRate = res4_.at<double>(1296);
    requireSamplingRate(recording_.samplingRate);
    recording_.startClock = startOf(res4_.text(1033, 255), res4_.text(778, 255));
    recording_.continuous = true;
    trials_ = {res4_.int16(1312), res4_.int32(1288), res4_.int32(1316)};
    namingFile(path_.filename().string(), [&] { readCompensations(readSensors()); });
    auto samples = openSamples();
    readHeadPosition(path_, dewarToDevice(), recording_);
    moveCoilsToHead(recording_);
    readBadChannels(path_, recording_);
    readMarkers(path_, trials_, recording_);
    for (const Path& path : siblingsOf(path_)) recording_.files.push_back(path.string());
    Stream stream{std::move(recording_), std::move(samples)};
    divide(stream, job);
    return stream;
  }

 private:
  static Fields readResources(const Path& path) {
    return namingFile(path.filename().string(), [&] {
      const InputFile file(path);
      if (!file.start(8).starts_with("MEG4"))
        throw InputError("This is not a CTF resource file. Copy it again.");
      return file.fields(0, std::max<Index>(file.size(), 1844), std::endian::big);
    });
  }

  void placeCoil(Channel& channel, Index at, Index type) const {
    constexpr Index kCoilBytes = 80;
    Point position = 0.01 * res4_.vector(at + 48);
    // CTF counts the field as positive along the normal only where the gain is negative.
    const Point normal = res4_.vector(at + 80) * (res4_.at<double>(at + 8) > 0 ? -1 : 1);
    if (!(position.norm() > 1e-3 && normal.norm() > 1e-3) || !(position + normal).allFinite()) return;
    channel.axes = coilAxes(normal);
    channel.coil = type == kMeg ? 5001 : type == kReferenceMagnetometer ? 5002 : 5003;
    const Point baseline = position - 0.01 * res4_.vector(at + 48 + kCoilBytes);
    if (type == kReferenceGradiometer && std::abs(baseline.normalized().dot(normal)) < 1e-3) {
      channel.coil = 5004;
      position -= baseline / 2;
      channel.axes.col(0) = baseline.normalized();
      channel.axes.col(1) = channel.axes.col(2).cross(channel.axes.col(0));
    }
    channel.position = dewarToDevice().apply(position);
    channel.axes = dewarToDevice().rotation * channel.axes;
    channel.compensationGrade = static_cast<int>(res4_.int16(at + 42));
  }

  void noteFilter(Index type, double frequency) {
    enum FilterType { kLowPass = 1, kHighPass = 2 };
    if (!(frequency > 0 && frequency < 1e6)) return;
    if (type == kLowPass) recording_.lowPass = std::min(frequency, recording_.lowPass.value_or(frequency));
    if (type == kHighPass) recording_.highPass = std::max(frequency, recording_.highPass.value_or(0));
  }

  // Returns the offset of what follows them.
  Index readSensors() {
    const Index count = res4_.int16(1292);
    if (count < 1 || trials_.length < 1) throwDamagedFile("it has no channels or no samples");
    Index at = 1844 + res4_.int32(1836);
    const Index filters = res4_.int16(at);
    at += 2;
    for (Index i = 0; i < filters; ++i) {
      noteFilter(res4_.int32(at + 12), res4_.at<double>(at));
      at += 18 + 8 * res4_.int16(at + 16);
    }
    for (Index i = 0; i < count; ++i, at += kNameBytes)
      recording_.channels.push_back({res4_.text(at, kNameBytes)});
    inferTypes(recording_.channels);
    scale_.resize(count);
    for (Index i = 0; i < count; ++i, at += kSensorBytes) {
      Channel& channel = recording_.channels[i];
      const Index type = res4_.int16(at);
      scale_[i] = 1 / (res4_.at<double>(at + 8) * res4_.at<double>(at + 16));
      if (!std::isfinite(scale_[i])) {
        recording_.warnings.push_back(concat(channel.name, " has no gain, so it is not calibrated."));
        scale_[i] = 1;
        channel.type = ChannelType::Misc;
        channel.otherUnit = "";
      } else if (type == kMeg || type == kReferenceMagnetometer || type == kReferenceGradiometer) {
        channel.type = type == kMeg ? ChannelType::Mag : ChannelType::RefMeg;
        placeCoil(channel, at, type);
      } else if (type == kEeg) {
        const Point position = 0.01 * res4_.vector(at + 48);
        if (channel.type == ChannelType::Eeg && position.norm() > 0.01) channel.position = position;
      } else if (type == kTrigger) {
        channel.type = ChannelType::Stim;
      } else if (channel.type == ChannelType::Eeg) {
        channel.type = ChannelType::Misc;
      }
    }
    return at;
  }

  // One record for each sensor and kind. Its weights apply to the stored numbers.
  void readCompensations(Index at) {
    constexpr Index kMostReferences = 50;
    constexpr Index kLabelBytes = 31;
    constexpr Index kWeightsAt = 42 + kMostReferences * kLabelBytes;
    const Index records = res4_.int16(at);
    std::map<int, std::vector<std::pair<Index, std::map<Index, double>>>> kinds;
    at += 2;
    for (Index record = 0; record < records; ++record, at += kWeightsAt + 8 * kMostReferences) {
      const auto sensor = recording_.findChannel(res4_.text(at, kNameBytes));
      if (!sensor) continue;
      std::map<Index, double> weights;
      for (Index i = 0; i < std::min(res4_.int16(at + 40), kMostReferences); ++i) {
        const auto reference = recording_.findChannel(res4_.text(at + 42 + i * kLabelBytes, kLabelBytes));
        if (!reference) continue;
        weights[*reference] =
            res4_.at<double>(at + kWeightsAt + 8 * i) * scale_[*sensor] / scale_[*reference];
      }
      kinds[res4_.at<std::int32_t>(at + 32)].emplace_back(*sensor, std::move(weights));
    }
    for (const auto& [kind, rows] : kinds) {
      Compensation& compensation = recording_.compensations.emplace_back();
      compensation.grade = compensationGrade(kind);
      std::map<Index, Index> columns;
      for (const auto& row : rows) {
        for (const auto& weight : row.second) {
          if (!columns.emplace(weight.first, std::ssize(columns)).second) continue;
          compensation.references.push_back(recording_.channels[weight.first].name);
        }
      }
      compensation.weights.setZero(std::ssize(rows), std::ssize(columns));
      for (const auto& [sensor, weights] : rows) {
        for (const auto& [reference, weight] : weights) {
          compensation.weights(std::ssize(compensation.sensors), columns[reference]) = weight;
        }
        compensation.sensors.push_back(recording_.channels[sensor].name);
      }
    }
  }

  // Beyond 2 GB the trials continue in .1_meg4, .2_meg4 and so on.
  std::shared_ptr<const Raw> openSamples() {
    const Index trialBytes = 4 * scale_.size() * trials_.length;
    std::vector<Extent> extents;
    Index found = 0;
    for (bool whole = true; whole;) {
      const auto path =
          findWithEnding(path_, {extents.empty() ? ".meg4" : concat(".", extents.size(), "_meg4")});
      if (!path) break;
      auto file = namingFile(path->filename().string(), [&] { return std::make_shared<InputFile>(*path); });
      const Index count = (file->size() - kMeg4Header) / trialBytes;
      whole = (file->size() - kMeg4Header) % trialBytes == 0;
      if (count < 1) break;
      extents.push_back({std::move(file),
                         kMeg4Header,
                         {Number::Int32, std::endian::big},
                         {found * trials_.length, count * trials_.length},
                         trials_.length});
      found += count;
    }
    if (found == 0) throw InputError("The .meg4 file is missing or truncated. Copy the data set again.");
    if (found < trials_.count) {
      recording_.warnings.push_back(
          concat("The data are cut short: ", found, " of ", trials_.count, " trials are whole."));
    }
    trials_.count = found;
    if (isContinuous()) markJoins(extents);
    if (isContinuous()) extents.back().range.count -= unfilledSamples(extents.back());
    return storedSamples(std::move(extents), scale_);
  }

  [[nodiscard]] std::optional<Index> clockRow() const {
    const auto clock = std::ranges::find_if(
        recording_.channels, [](const Channel& channel) { return channel.name.starts_with("SCLK"); });
    if (clock == recording_.channels.end()) return std::nullopt;
    return clock - recording_.channels.begin();
  }

  // Continuous data are stored as trials too. Where the system's clock leaps between two, time passed.
  void markJoins(const std::vector<Extent>& extents) {
    const auto row = clockRow();
    const Index length = trials_.length;
    if (!row || length < 2) return;
    std::optional<Index> latest;
    for (const Extent& extent : extents) {
      for (Index first = 0; first < extent.range.count; first += length) {
        const Index at = extent.offset + 4 * (first * scale_.size() + *row * length);
        const Index start = extent.file->fields(at, 4, std::endian::big).int32(0);
        const Index end = extent.file->fields(at + 4 * (length - 1), 4, std::endian::big).int32(0);
        if (end > start && start - latest.value_or(start) > 3 * (end - start) / (length - 1) + 2) {
          const double onset = static_cast<double>(extent.range.first + first) / recording_.samplingRate;
          recording_.events.push_back({onset, 0, std::string(kJoinLabel)});
        }
        latest = end;
      }
    }
  }

  // A recording that was stopped early is filled with zeros, which show in the system's clock channel.
  Index unfilledSamples(const Extent& last) {
    const auto row = clockRow();
    if (!row) return 0;
    const Index first = (last.range.count - last.run) * scale_.size() + *row * last.run;
    const size_t filled = last.file->read(last.offset + 4 * first, 4 * last.run).find_last_not_of('\0');
    const Index unfilled = filled == std::string::npos ? 0 : last.run - static_cast<Index>(filled / 4) - 1;
    if (unfilled > 0) {
      recording_.warnings.push_back(
          concat("The last ", unfilled, " samples were never recorded and are left out."));
    }
    return unfilled;
  }

  [[nodiscard]] Index averagedTrials() const { return res4_.int16(776); }
  [[nodiscard]] bool isContinuous() const {
    return averagedTrials() <= 1 && (trials_.beforeTrigger == 0 || trials_.count == 1);
  }

  void divide(Stream& stream, const Job& job) const {
    Recording& recording = stream.header;
    const double seconds = static_cast<double>(trials_.length) / recording.samplingRate;
    std::vector<std::string> names = readClasses(path_, trials_);
    std::vector<std::optional<std::string>> classes(names.size());
    for (size_t i = 0; i < names.size(); ++i) {
      const std::string key = lowerCase(names[i]);
      const bool bad = key.starts_with("bad");
      if (bad) recording.events.push_back({static_cast<double>(i) * seconds, seconds, "BAD_trial"});
      const bool statistic = key == "plusminus" || key == "stddev" || key == "variance" || key == "stderr";
      if (statistic) {
        recording.warnings.push_back(
            concat("Trial ", i + 1, " (", names[i], ") is no response, and is no condition."));
      }
      if (names[i].empty() && averagedTrials() > 1) names[i] = i > 0 ? concat("Trial ", i + 1) : "Average";
      if (!bad && !statistic) classes[i] = names[i];
    }
    if (isContinuous()) return;
    cutIntoMarkedTrials(stream, classes, static_cast<double>(-trials_.beforeTrigger) / recording.samplingRate,
                        job);
    for (Evoked& condition : recording.conditions) condition.trials *= std::max<int>(1, averagedTrials());
  }

  Path path_;
  Fields res4_;
  Trials trials_;
  Recording recording_;
  Eigen::VectorXd scale_;
};

// All that lies in a data set's folder belongs to it, except the exports that people save there.
std::vector<Path> findDataSet(const Path& member) {
  std::error_code error;
  const std::string extension = extensionOf(member);
  const bool folder = std::filesystem::is_directory(member, error);
  if (folder && extension == ".ds") return {member};
  const Path around =
      std::filesystem::absolute(folder ? member / "" : member).lexically_normal().parent_path();
  const std::set<std::string> exports{".fif", ".gz", ".edf", ".bdf", ".vhdr", ".set", ".csv"};
  if (extensionOf(around) != ".ds" || exports.contains(extension)) return {};
  return {extensionOf(member.parent_path()) == ".ds" ? member.parent_path() : around};
}

}  // namespace
}  // namespace ctf

FileFormat ctfFormat() {
  return {.title = "CTF",
          .extensions = {".ds"},
          .companions = {".meg4", ".res4"},
          .isFolder = true,
          .mimeTypes = {{.name = "application/x-ctf-meg",
                         .comment = "CTF recording",
                         .extensions = {".meg4", ".res4"}}},
          .findMain = ctf::findDataSet,
          .read = [](const Path& path, const Job& job) { return ctf::Reader(path).read(job); }};
}

}  // namespace sourcescope::formats
