#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/common/file_set.h"
#include "core/io/common/header_values.h"
#include "core/io/common/stored_samples.h"
#include "core/io/eeglab/eeglab.h"
#include "core/io/format.h"

namespace sourcescope::formats {
namespace eeglab {
namespace {

class Reader {
 public:
  Reader(const Path& path, const Job& job) : path_(path), file_(path, job), set_(file_.variables()) {
    // Newer files have the fields as variables of their own.
    for (const char* name : {"ALLEEG", "EEG"}) {
      if (file_[name].isStruct()) set_ = file_[name];
    }
  }

  Stream read(const Job& job) {
    if (get("srate").size() == 0) {
      throw InputError("The file holds no EEGLAB data set, or is damaged. Save it again in EEGLAB.");
    }
    if (set_.size() > 1)
      recording_.warnings.push_back(
          concat("The file holds ", set_.size(), " data sets, and only the first is read."));
    recording_.samplingRate = get("srate").number().value_or(0);
    requireSamplingRate(recording_.samplingRate);
    recording_.continuous = true;
    const Index channels = count("nbchan", 1e9);
    limits::require(limits::kChannels, static_cast<double>(channels));
    const Index length = count("pnts", 1e10);
    const Index trials = get("trials").number().value_or(0) > 1 ? count("trials", 1e7) : 1;
    // The oldest sets name a variable where later ones name a file.
    const MatValue data =
        get("data").isText() && get("data").text() == "EEGDATA" ? file_["EEGDATA"] : get("data");
    auto samples =
        data.isText() ? openData(channels, length * trials) : embedded(data, channels, length * trials);
    readEvents(set_, length * trials, recording_, job);
    warnOfMarkedComponents();
    const double firstTime = get("xmin").number().value_or(0);
    const bool epoched = trials > 1 || isOneEpoch(firstTime, length);
    Stream stream{std::move(recording_), std::move(samples)};
    if (epoched) {
      const Index whole = soundSamples(stream.samples->samples(), length, trials, stream.header.warnings);
      if (whole * length != stream.samples->samples()) {
        stream.samples = samplesInMemory(stream.samples->read(0, whole * length));
      }
      cutIntoEpochs(stream, nameEpochs(set_, whole, length, firstTime, stream.header), firstTime, job);
    }
    return stream;
  }

 private:
  [[nodiscard]] MatValue get(const char* name) const { return set_.field(name); }
  [[nodiscard]] Index count(const char* name, double most) const {
    const double value = get(name).number().value_or(0);
    if (value < 1 || value > most) throwDamagedFile(concat("its ", name, " is ", value));
    return static_cast<Index>(value);
  }

  // A single trial or an average is stored like continuous data, but its time does not start at 0.
  bool isOneEpoch(double firstTime, Index length) {
    constexpr double kLongestEpoch = 60;
    if (std::abs(firstTime) * recording_.samplingRate < 0.5) return false;
    if (static_cast<double>(length) / recording_.samplingRate <= kLongestEpoch || get("epoch").size() > 0)
      return true;
    recording_.warnings.push_back(concat("The data set starts at ", firstTime,
                                         " s, but its times are counted from the first sample here."));
    return false;
  }

  void warnOfMarkedComponents() {
    const Eigen::VectorXf marks = get("reject").field("gcompreject").numbers();
    if (const Index marked = (marks.array() > 0).count(); marked > 0) {
      recording_.warnings.push_back(concat("ICA components are marked for rejection (", marked, " of ",
                                           marks.size(),
                                           ") but are still in the data. Remove them in EEGLAB."));
    }
  }

  std::shared_ptr<const Raw> embedded(const MatValue& data, Index channels, Index samples) {
    const Eigen::VectorXf values = data.numbers();
    if (values.size() / channels != samples || values.size() % channels != 0) {
      throwDamagedFile(
          concat("it has ", values.size(), " values for ", channels, " × ", samples, " samples"));
    }
    if (data.side(0) != channels && data.side(0) > 1)
      throwDamagedFile(concat("its data have ", data.side(0), " rows for ", channels, " channels"));
    const Eigen::VectorXf scale = readChannels(set_, channels, recording_).cast<float>();
    return samplesInMemory(scale.asDiagonal() *
                           Eigen::Map<const Eigen::MatrixXf>(values.data(), channels, samples));
  }

  std::shared_ptr<const Raw> openData(Index channels, Index samples) {
    const Path data = requireCompanion(path_, get("data").text(), recording_.warnings);
    recording_.files.push_back(data.string());
    Extent extent{.encoding = {Number::Float32}};
    namingFile(data.filename().string(), [&] {
      extent.file = std::make_shared<InputFile>(data);
      extent.range.count = soundSamples(extent.file->size(), 4 * channels, samples, recording_.warnings);
      // The older .dat has one channel after another.
      if (extensionOf(data) != ".dat") return;
      if (extent.range.count < samples) throw InputError("The file is truncated. Copy it again.");
      extent.run = samples;
    });
    if (extent.file->size() / (4 * channels) > samples) {
      recording_.warnings.push_back(concat(
          data.filename().string(), " is longer than the data set says. Check that it belongs to it."));
    }
    return storedSamples({extent}, readChannels(set_, channels, recording_));
  }

  Path path_;
  MatFile file_;
  MatValue set_;
  Recording recording_;
};

std::vector<Path> findSet(const Path& member) {
  const std::string extension = extensionOf(member);
  if (extension != ".fdt" && extension != ".dat") return {};
  return noneOrOne(findWithEnding(member, {".set"}));
}

}  // namespace
}  // namespace eeglab

FileFormat eeglabFormat() {
  return {.title = "EEGLAB",
          .extensions = {".set"},
          .companions = {".fdt"},
          .mimeTypes = {{.name = "application/x-eeglab-set",
                         .comment = "EEGLAB recording",
                         .commonExtensions = {".set"}}},
          .findMain = eeglab::findSet,
          .read = [](const Path& path, const Job& job) { return eeglab::Reader(path, job).read(job); }};
}

}  // namespace sourcescope::formats
