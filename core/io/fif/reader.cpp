#include "core/io/fif/reader.h"

#include <algorithm>
#include <set>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/data/residuals.h"
#include "core/io/common/stored_samples.h"
#include "core/io/fif/contents.h"
#include "core/io/fif/epochs.h"
#include "core/io/fif/events.h"
#include "core/io/fif/history.h"
#include "core/io/fif/split_files.h"

namespace sourcescope::fif {
namespace {

constexpr std::string_view kShieldingWarning =
    "The data were recorded with active shielding (MaxShield) and are distorted until they are "
    "Maxwell-filtered.";

Eigen::MatrixXf readAverageSamples(const Node& aspect, const Eigen::VectorXd& calibrations) {
  std::vector<Eigen::MatrixXd> parts;
  for (const Tag& tag : aspect.tags) {
    if (tag.id == TagId::Epoch) parts.push_back(tag.matrix());
  }
  if (parts.empty() || parts.front().size() == 0) throwDamaged("an average has no samples");
  // Old files have one tag a channel, new ones a single matrix.
  Index values = 0;
  for (const Eigen::MatrixXd& part : parts) values += part.size();
  if (values != calibrations.size() * parts.front().cols())
    throwDamaged("an average does not match the channels");
  Eigen::MatrixXd samples(calibrations.size(), parts.front().cols());
  Index row = 0;
  for (const Eigen::MatrixXd& part : parts) {
    if (part.cols() != samples.cols() || row + part.rows() > samples.rows())
      throwDamaged("an average is ragged");
    samples.middleRows(row, part.rows()) = part;
    row += part.rows();
  }
  return (calibrations.asDiagonal() * samples).cast<float>();
}

void readResiduals(const Node& evoked, Evoked& average, Warnings& warnings) {
  for (const Node* block : evoked.blocks(BlockId::Residuals)) {
    if (block->intOr(TagId::ResidualsVersion, 0) != kResidualsVersion) {
      warnings.push_back(
          concat("What \"", average.name, "\" keeps of its trials is of a newer version, and is not used."));
      continue;
    }
    for (const Tag& tag : block->tags) {
      if (tag.id != TagId::Residual) continue;
      const Eigen::MatrixXf& residual = average.residuals.emplace_back(tag.matrix().cast<float>());
      if (residual.rows() != average.data.rows() || residual.cols() != average.data.cols() ||
          average.residuals.size() > TrialGroups::kMostGroups)
        throwDamaged("an average's residuals do not match it");
    }
  }
}

// Empty for a response.
std::string_view statisticOf(const Node& aspect) {
  switch (aspect.intOr(TagId::AspectKind, kAspectAverage)) {
    case kAspectAverage:
    case kAspectSingle:
    case kAspectSubaverage:
    case kAspectSample:
      return {};
    case kAspectStandardError:
      return "standard error";
    case kAspectAlternating:
      return "plus-minus average";
    default:
      return "spectrum or other derived curve";
  }
}

// The channels and the rate, as far as an average describes them again.
std::string ownDescription(const Node& evoked) {
  std::string bytes;
  for (const Tag& tag : evoked.tags) {
    if (tag.id == TagId::ChannelInfo || tag.id == TagId::SamplingRate) bytes += tag.bytes;
  }
  return bytes;
}

// `copies` counts the uses of each name.
void readAverages(const Node& evoked, Measurement& measurement, std::map<std::string, int>& copies) {
  Recording& recording = measurement.recording;
  const Tag* firstTime = evoked.find(TagId::FirstTime);
  const int firstSample = evoked.intOr(TagId::FirstSample, 0);
  double start = firstSample / recording.samplingRate;
  // The stored time is single precision; it matters only where it falls between samples.
  if (firstTime != nullptr && std::abs(firstTime->number() - start) * recording.samplingRate > 1e-3) {
    start = firstTime->number();
  }
  if (!std::isfinite(start)) throwDamaged("an average's first time is not a number");
  for (const Node& aspect : evoked.children) {
    if (aspect.id != BlockId::Aspect && aspect.id != BlockId::ShieldedAspect) continue;
    std::string name = aspect.textOr(TagId::Comment, evoked.textOr(TagId::Comment, ""));
    if (name.empty()) name = concat("Average ", recording.conditions.size() + 1);
    if (const std::string_view statistic = statisticOf(aspect); !statistic.empty()) {
      recording.warnings.push_back(
          concat("The ", statistic, " of \"", name, "\" is no average and is left out."));
      continue;
    }
    if (aspect.id == BlockId::ShieldedAspect) recording.activeShielding = true;
    const std::string original = name;
    while (!copies.emplace(name, 1).second) name = concat(original, " (", ++copies[original], ")");
    const int trials = std::max(1, aspect.intOr(TagId::Trials, 1));
    Eigen::MatrixXf samples = readAverageSamples(aspect, measurement.calibrations);
    recording.conditions.push_back({name, trials, start, std::move(samples)});
    Evoked& average = recording.conditions.back();
    const Tag* last = evoked.find(TagId::LastSample);
    if (firstTime == nullptr && last != nullptr &&
        Index{last->intAt()} - firstSample + 1 != average.data.cols()) {
      recording.warnings.push_back(concat("The length of \"", name, "\" does not match its first and last ",
                                          "sample. Its times count from the first."));
    }
    average.baseline = readBaseline(evoked, {start, recording.samplingRate, average.data.cols()});
    readResiduals(evoked, average, recording.warnings);
  }
}

void readAllAverages(const std::vector<const Node*>& blocks, Measurement& measurement, const Job& job) {
  std::map<std::string, int> copies;
  const std::string description = ownDescription(*blocks.front());
  for (const Node* evoked : blocks) {
    job.throwIfStopped();
    if (ownDescription(*evoked) == description) {
      readAverages(*evoked, measurement, copies);
    } else {
      measurement.recording.warnings.push_back(
          concat("\"", evoked->textOr(TagId::Comment, ""),
                 "\" has other channels or another rate than the first average, and is left out."));
    }
  }
}

// The data buffers of one file after another, on one time line.
struct Timeline {
  std::vector<formats::Extent> extents;
  Index firstSample = 0;  // Counted from the start of the acquisition.
  Index total = 0;
};

void addBuffers(const File& file, const Node& raw, Recording& recording, Timeline& line) {
  constexpr size_t kMostPausesNamed = 10;
  const Index channels = std::ssize(recording.channels);
  Index skippedBuffers = 0;
  Index skippedSamples = raw.intOr(TagId::FirstSample, 0);
  if (line.total > 0) skippedSamples = std::max<Index>(0, skippedSamples - line.firstSample - line.total);
  for (const Tag& tag : raw.tags) {
    if (tag.id == TagId::DataSkip) skippedBuffers += std::max(0, tag.intAt());
    if (tag.id == TagId::SampleSkip) skippedSamples += std::max(0, tag.intAt());
    if (tag.id != TagId::DataBuffer || tag.size == 0) continue;
    const Index sampleBytes = channels * tag.encoding().width();
    if (tag.size % sampleBytes != 0) throwDamaged("a data buffer does not match the channels");
    const Index length = tag.size / sampleBytes;
    limits::require(limits::kSamples, static_cast<double>(skippedBuffers) * static_cast<double>(length) +
                                          static_cast<double>(line.total + skippedSamples));
    const Index gap = std::exchange(skippedBuffers, 0) * length + std::exchange(skippedSamples, 0);
    if (line.total == 0) {
      line.firstSample = gap;
    } else if (gap > 0) {
      const double onset = static_cast<double>(line.total) / recording.samplingRate;
      limits::require(limits::kEvents, static_cast<double>(recording.events.size()));
      if (recording.events.size() < kMostPausesNamed) {
        recording.warnings.push_back(
            concat("The acquisition paused at ", onset, " s; ", gap, " samples there are zero."));
      }
      recording.events.push_back(
          {onset, static_cast<double>(gap) / recording.samplingRate, std::string(kGapLabel)});
      line.total += gap;
    }
    line.extents.push_back({file.input(), tag.offset, tag.encoding(), {line.total, length}});
    line.total += length;
  }
}

// Onsets count from their own date. Without one they count from the first sample, unless the measurement has
// no date either: then from the start of the acquisition.
void addAnnotations(const Node& block, Recording& recording) {
  StoredAnnotations stored = readAnnotations(block);
  const double start = static_cast<double>(recording.firstSample) / recording.samplingRate;
  double shift = -start;
  if (recording.startClock) shift = stored.origin ? *stored.origin - *recording.startClock - start : 0;
  std::set<double> gaps;
  for (const Event& event : recording.events) {
    if (event.label == kGapLabel) gaps.insert(event.onset);
  }
  const double step = 1 / recording.samplingRate;
  for (Event& event : stored.events) {
    event.onset += shift;
    const auto gap = gaps.upper_bound(event.onset - step);
    if (event.label != kGapLabel || gap == gaps.end() || *gap >= event.onset + step)
      recording.events.push_back(std::move(event));
  }
  if (stored.nameChannels)
    recording.warnings.emplace_back(
        "Some annotations concern certain channels only. Here they apply to all.");
}

const Node* continuousBlock(const Node& root) {
  for (const BlockId id : {BlockId::Raw, BlockId::Continuous, BlockId::ShieldedRaw}) {
    if (const auto blocks = root.blocks(id); !blocks.empty()) return blocks.front();
  }
  return nullptr;
}

// Calls `use` for the first file, then for each later part.
template <typename Use>
void forEachPart(const File& first, Measurement& measurement, const Job& job, Use use) {
  Recording& recording = measurement.recording;
  std::unique_ptr<File> later;
  for (const File* file = &first;; file = later.get()) {
    recording.files.push_back(file->input()->path().string());
    use(*file);
    const auto next = nextPart(*file, recording.files, recording.warnings);
    if (!next) return;
    namingFile(next->filename().string(), [&] {
      later = std::make_unique<File>(*next, job);
      const auto infos = later->root().blocks(BlockId::MeasurementInfo);
      if (infos.empty()) later->requireWhole();
      const Measurement part = infos.empty() ? Measurement{} : readMeasurement(*infos.front());
      if (!std::ranges::equal(part.calibrations, measurement.calibrations) ||
          part.ranges != measurement.ranges || part.recording.samplingRate != recording.samplingRate ||
          !std::ranges::equal(part.recording.channels, recording.channels, {}, &Channel::name,
                              &Channel::name)) {
        throw InputError(
            "This part has other channels or another rate than the first. Put the right one in its place.");
      }
    });
  }
}

std::shared_ptr<const Raw> readContinuous(const File& first, Measurement& measurement, const Job& job) {
  Recording& recording = measurement.recording;
  Timeline line;
  forEachPart(first, measurement, job, [&](const File& file) {
    if (const Node* raw = continuousBlock(file.root())) addBuffers(file, *raw, recording, line);
    if (line.total == 0) file.requireWhole();
    if (!file.truncated()) return;
    recording.warnings.push_back(concat(file.input()->path().filename().string(), " is truncated. The ",
                                        line.total, " samples before the cut are read."));
  });
  if (line.total == 0) throw InputError("The recording has no samples. Export it again.");
  if (continuousBlock(first.root())->id == BlockId::ShieldedRaw) recording.activeShielding = true;
  recording.continuous = true;
  recording.firstSample = line.firstSample;
  if (const auto blocks = first.root().blocks(BlockId::Annotations); !blocks.empty())
    addAnnotations(*blocks.front(), recording);
  return formats::storedSamples(std::move(line.extents),
                                measurement.calibrations.cwiseProduct(measurement.ranges));
}

}  // namespace

Stream readStream(const Path& path, const Job& job) {
  if (const auto content = otherContentByName(path)) refuseAsRecording(*content);
  Warnings warnings;
  const std::unique_ptr<File> file = openFirstPart(path, warnings, job);
  const Node& root = file->root();
  const auto infos = root.blocks(BlockId::MeasurementInfo);
  const auto averages = root.blocks(BlockId::Evoked);
  const bool epoched = !root.blocks(BlockId::Epochs).empty();
  const bool continuous = averages.empty() && !epoched && continuousBlock(root) != nullptr;
  if (!continuous) file->requireWhole();
  if (const auto content = otherContentOf(root)) refuseAsRecording(*content);
  Measurement measurement =
      readMeasurement(*infos.front(), continuous || epoched ? nullptr : averages.front());
  Recording& recording = measurement.recording;
  recording.warnings.insert(recording.warnings.end(), warnings.begin(), warnings.end());
  readHistory(root, *infos.front(), recording);
  recording.noise = readNoiseCovariance(root);
  std::shared_ptr<const Raw> samples;
  if (continuous) {
    samples = readContinuous(*file, measurement, job);
  } else if (epoched) {
    forEachPart(*file, measurement, job, [&](const File& part) {
      part.requireWhole();
      for (const Node* block : part.root().blocks(BlockId::Epochs)) readEpochs(part, *block, measurement);
    });
    formats::averageNamedEpochs(recording, job);
    for (Evoked& condition : recording.conditions) condition.baseline = recording.epochs.front().baseline;
  } else {
    readAllAverages(averages, measurement, job);
  }
  // The file's date is that of the acquisition's start.
  if (recording.startClock)
    *recording.startClock += static_cast<double>(recording.firstSample) / recording.samplingRate;
  if (recording.activeShielding) recording.warnings.emplace_back(kShieldingWarning);
  if (continuous) return {std::move(recording), std::move(samples)};
  if (recording.conditions.empty()) throw InputError("The file holds no average. Export it again.");
  return streamOf(std::move(recording));
}

}  // namespace sourcescope::fif
