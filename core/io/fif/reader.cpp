#include "core/io/fif/reader.h"

#include <algorithm>

#include "core/io/fif/measurement.h"
#include "core/text.h"

namespace sourcescope::fif {
namespace {

constexpr std::string_view kShieldingWarning =
    "The data were recorded with active shielding and are distorted until they are Maxwell-filtered.";

Eigen::MatrixXf readAverageSamples(const Node& aspect, const Eigen::VectorXd& calibrations) {
  std::vector<Eigen::MatrixXd> parts;
  for (const Tag& tag : aspect.tags) {
    if (tag.id == TagId::Epoch) parts.push_back(tag.matrix());
  }
  if (parts.empty() || parts.front().size() == 0) throwDamaged("an average has no samples");
  // Old files have one tag a channel, new ones a single matrix.
  Eigen::MatrixXd samples(calibrations.size(), parts.front().cols());
  Index row = 0;
  for (const Eigen::MatrixXd& part : parts) {
    if (part.cols() != samples.cols() || row + part.rows() > samples.rows())
      throwDamaged("an average is ragged");
    samples.middleRows(row, part.rows()) = part;
    row += part.rows();
  }
  if (row != samples.rows()) throwDamaged("an average does not match the channels");
  return (calibrations.asDiagonal() * samples).cast<float>();
}

void readAverages(const Node& evoked, Measurement& measurement) {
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
    if (aspect.intOr(TagId::AspectKind, kAspectAverage) == kAspectStandardError) {
      recording.warnings.push_back(
          concat("The standard error of \"", name, "\" is no average and is left out."));
      continue;
    }
    if (aspect.id == BlockId::ShieldedAspect) recording.warnings.emplace_back(kShieldingWarning);
    const std::string original = name;
    for (int copy = 2; std::ranges::count(recording.conditions, name, &Condition::name) > 0; ++copy) {
      name = concat(original, " (", copy, ")");
    }
    recording.conditions.push_back({name, std::max(1, aspect.intOr(TagId::Trials, 1)), start,
                                    readAverageSamples(aspect, measurement.calibrations)});
  }
}

struct Buffer {
  const Tag* tag = nullptr;
  Index first = 0;
};

// Returns the sample number of the first sample, counted from the start of the acquisition.
Index readContinuous(const Node& raw, Measurement& measurement, const Job& job) {
  Recording& recording = measurement.recording;
  const Index channels = std::ssize(recording.channels);
  std::vector<Buffer> buffers;
  Index firstSample = raw.intOr(TagId::FirstSample, 0);
  Index total = 0;
  Index skippedBuffers = 0;
  Index skippedSamples = 0;
  for (const Tag& tag : raw.tags) {
    if (tag.id == TagId::DataSkip) skippedBuffers += std::max(0, tag.intAt());
    if (tag.id == TagId::SampleSkip) skippedSamples += std::max(0, tag.intAt());
    if (tag.id != TagId::DataBuffer) continue;
    if (tag.count() % channels != 0) throwDamaged("a data buffer does not match the channels");
    const Index length = tag.count() / channels;
    const Index gap = std::exchange(skippedBuffers, 0) * length + std::exchange(skippedSamples, 0);
    if (buffers.empty()) {
      firstSample += gap;
    } else if (gap > 0) {
      recording.warnings.push_back(concat("The acquisition paused at ",
                                          static_cast<double>(total) / recording.samplingRate, " s; ", gap,
                                          " samples there are zero."));
      total += gap;
    }
    buffers.push_back({&tag, total});
    total += length;
    requireMemory(8.0 * static_cast<double>(total) * static_cast<double>(channels), "The recording",
                  "Use a shorter one.");
  }
  if (total == 0) throw InputError("The recording has no samples. Export it again.");

  Eigen::MatrixXf data = Eigen::MatrixXf::Zero(channels, total);
  const Eigen::ArrayXf scale = measurement.calibrations.cwiseProduct(measurement.ranges).cast<float>();
  forEachBlock(std::ssize(buffers), 1, job, [&](Index index, Index) {
    const Buffer& buffer = buffers[index];
    buffer.tag->decode(data.data() + buffer.first * channels);
    data.middleCols(buffer.first, buffer.tag->count() / channels).array().colwise() *= scale;
  });
  recording.continuous = true;
  recording.conditions.push_back({.name = "Continuous", .data = std::move(data)});
  if (raw.id == BlockId::ShieldedRaw) recording.warnings.emplace_back(kShieldingWarning);
  return firstSample;
}

void readAnnotations(const Node& block, double startTime, Recording& recording) {
  if (block.find(TagId::Onsets) == nullptr) return;
  const Eigen::VectorXd onsets = block.require(TagId::Onsets, "annotation onsets").numbers();
  const Eigen::VectorXd ends = block.require(TagId::Ends, "annotation ends").numbers();
  std::vector<std::string> labels = block.require(TagId::Comment, "annotation labels").names();
  if (labels.empty()) labels.resize(onsets.size());
  if (ends.size() != onsets.size() || std::ssize(labels) != onsets.size())
    throwDamaged("its annotations are ragged");
  for (Index i = 0; i < onsets.size(); ++i) {
    recording.events.push_back({onsets[i] - startTime, ends[i] - onsets[i], labels[i]});
  }
}

void warnOfNonFiniteSamples(Recording& recording) {
  std::vector<std::string> names;
  Eigen::VectorXf probe = Eigen::VectorXf::Zero(std::ssize(recording.channels));
  for (const Condition& condition : recording.conditions) {
    // Zero times a sample is NaN exactly when the sample is not finite.
    for (const auto& sample : condition.data.colwise()) probe += 0.0F * sample;
  }
  for (Index i = 0; i < probe.size(); ++i) {
    if (std::isnan(probe[i])) names.push_back(recording.channels[i].name);
  }
  if (!names.empty())
    recording.warnings.push_back(concat("NaN or infinite samples in ", listSome(names), "."));
}

const Node* continuousBlock(const Node& root) {
  for (const BlockId id : {BlockId::Raw, BlockId::Continuous, BlockId::ShieldedRaw}) {
    if (const auto blocks = root.blocks(id); !blocks.empty()) return blocks.front();
  }
  return nullptr;
}

}  // namespace

Recording readRecording(const Node& root, const Job& job) {
  const auto infos = root.blocks(BlockId::MeasurementInfo);
  const auto averages = root.blocks(BlockId::Evoked);
  const Node* raw = continuousBlock(root);
  if (!root.blocks(BlockId::Epochs).empty())
    throw InputError("The file holds single epochs. Save their average.");
  if (infos.empty() || (averages.empty() && raw == nullptr)) {
    throw InputError("This FIF file holds no recording. Choose one with averages or continuous data.");
  }
  Measurement measurement = readMeasurement(*infos.front());
  Recording& recording = measurement.recording;
  for (const Node* evoked : averages) readAverages(*evoked, measurement);
  if (averages.empty()) {
    const double start = static_cast<double>(readContinuous(*raw, measurement, job)) / recording.samplingRate;
    for (const Node* block : root.blocks(BlockId::Annotations)) readAnnotations(*block, start, recording);
  }
  if (recording.conditions.empty()) throw InputError("The file holds no average. Export it again.");

  for (const Node* sss : root.blocks(BlockId::SssInfo)) {
    const int kept = sss->intOr(TagId::SssFree, 0);
    if (kept > 0) recording.sssRank = std::min(kept, recording.sssRank.value_or(kept));
  }
  for (const Node* reference : root.blocks(BlockId::Reference)) {
    if (reference->intOr(TagId::ReferenceRole, 0) != kRoleNextFile) continue;
    recording.warnings.push_back(concat("The recording continues in ",
                                        reference->textOr(TagId::ReferenceFile, "another file"),
                                        ", which is not read. Open that file for the rest."));
  }
  recording.noise = readNoiseCovariance(root);
  warnOfNonFiniteSamples(recording);
  return std::move(recording);
}

}  // namespace sourcescope::fif
