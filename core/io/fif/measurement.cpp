#include "core/io/fif/measurement.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/io/common/channels.h"
#include "core/io/common/header_values.h"
#include "core/io/common/positions.h"
#include "core/io/fif/channels.h"
#include "core/io/fif/events.h"
#include "core/io/fif/history.h"
#include "core/io/truth_text.h"

namespace sourcescope::fif {
namespace {

// Single precision would show 0.1 Hz as 0.10000000149. Zero stands for none.
std::optional<double> readFrequency(const Node& info, TagId id) {
  const Tag* tag = info.find(id);
  if (tag == nullptr || tag->count() < 1 || !(tag->number() > 0)) return std::nullopt;
  return parseNumber(formatNumber(tag->number(), 7));
}

ChannelNames namesInFile(const Node& root) {
  const auto infos = root.blocks(BlockId::MeasurementInfo);
  return infos.empty() ? ChannelNames() : ChannelNames(*infos.front());
}

void readHeadPoints(const Node& block, Recording& recording) {
  const Frame frame{block.intOr(TagId::CoordinateFrame, static_cast<int>(Frame::Head))};
  const auto toHead =
      frame == Frame::Head ? Transform{} : findTransform(recording.transforms, frame, Frame::Head);
  if (!toHead) {
    recording.warnings.emplace_back("The digitised points are not in head coordinates, and are not used.");
    return;
  }
  for (const Tag& tag : block.tags) {
    if (tag.id != TagId::HeadPoint && tag.id != TagId::HeadPointString) continue;
    const bool single = tag.id == TagId::HeadPoint;
    for (Index i = 0; i < (single ? 1 : tag.intAt(2)); ++i) {
      const Point position = toHead->apply(tag.vectorAt(single ? 2 : 3 + 3 * i));
      if (position.allFinite())
        recording.headPoints.push_back({HeadPoint::Kind{tag.intAt(0)}, tag.intAt(1), position});
    }
  }
}

std::vector<std::string> readBadChannels(const Node& parent, const ChannelNames& known) {
  std::vector<std::string> names;
  for (const Node* block : parent.blocks(BlockId::BadChannels)) {
    if (const Tag* list = block->find(TagId::ChannelNames))
      std::ranges::copy(known.listedIn(*list), std::back_inserter(names));
  }
  return names;
}

void markBadChannels(const std::vector<std::string>& names, Recording& recording) {
  const std::set<std::string> bad(names.begin(), names.end());
  std::set<std::string> unknown = bad;
  for (Channel& channel : recording.channels) {
    channel.bad = bad.contains(channel.name);
    unknown.erase(channel.name);
  }
  unknown.erase("");
  if (unknown.empty()) return;
  recording.warnings.push_back(concat("The file marks channels as bad that it does not have: ",
                                      listSome(std::vector(unknown.begin(), unknown.end())), "."));
}

std::vector<Projector> readProjectorItems(const Node& parent, const ChannelNames& known) {
  std::vector<Projector> projectors;
  for (const Node* item : parent.blocks(BlockId::Projector)) {
    Projector projector;
    projector.name = item->textOr(TagId::Name, item->textOr(TagId::Comment, ""));
    projector.channels = known.listedIn(item->require(TagId::ProjectorChannels, "a projector's channels"));
    limits::require(limits::kChannels, static_cast<double>(projector.channels.size()));
    projector.vectors = item->require(TagId::ProjectorVectors, "a projector's vectors").matrix();
    // Some programs store a pattern as a column.
    if (projector.vectors.cols() != std::ssize(projector.channels) &&
        projector.vectors.cols() == item->intOr(TagId::ProjectorCount, 0))
      projector.vectors.transposeInPlace();
    if (projector.vectors.cols() != std::ssize(projector.channels) || !projector.vectors.allFinite()) {
      throwDamaged("a projector does not match its channels");
    }
    projectors.push_back(std::move(projector));
  }
  return projectors;
}

Compensation readCompensation(const Node& block, const Measurement& measurement, const ChannelNames& known) {
  const auto matrices = block.blocks(BlockId::NamedMatrix);
  const Node& matrix = matrices.empty() ? block : *matrices.front();
  Compensation compensation;
  compensation.grade =
      formats::compensationGrade(block.require(TagId::CompensationKind, "a compensation's grade").intAt());
  compensation.sensors = known.listedIn(matrix.require(TagId::RowNames, "a compensation's sensors"));
  compensation.references = known.listedIn(matrix.require(TagId::ColumnNames, "a compensation's references"));
  compensation.weights = matrix.require(TagId::CompensationData, "a compensation's weights").matrix();
  if (compensation.weights.rows() != std::ssize(compensation.sensors) ||
      compensation.weights.cols() != std::ssize(compensation.references)) {
    throwDamaged("a compensation does not match its channels");
  }
  if (block.intOr(TagId::CompensationCalibrated, 0) != 0) return compensation;
  const auto scale = [&](const std::string& name) {
    const auto index = measurement.recording.findChannel(name);
    return index ? measurement.ranges[*index] * measurement.calibrations[*index] : 1.0;
  };
  for (Index i = 0; i < compensation.weights.rows(); ++i)
    compensation.weights.row(i) *= scale(compensation.sensors[i]);
  for (Index i = 0; i < compensation.weights.cols(); ++i)
    compensation.weights.col(i) /= scale(compensation.references[i]);
  return compensation;
}

Eigen::MatrixXd readCovarianceMatrix(const Node& block, Index size) {
  limits::require(limits::kChannels, static_cast<double>(size));
  const Tag* diagonal = block.find(TagId::CovarianceDiagonal);
  const Eigen::VectorXd values =
      (diagonal != nullptr ? *diagonal : block.require(TagId::Covariance, "the covariance")).numbers();
  if (values.size() != (diagonal != nullptr ? size : size * (size + 1) / 2)) {
    throwDamaged("the covariance does not match its channels");
  }
  if (!values.allFinite()) throw InputError("The covariance holds NaN or infinite values. Compute it again.");
  if (diagonal != nullptr) return values.asDiagonal();
  Eigen::MatrixXd matrix(size, size);
  for (Index row = 0, next = 0; row < size; ++row) {
    for (Index column = 0; column <= row; ++column)
      matrix(row, column) = matrix(column, row) = values[next++];
  }
  return matrix;
}

}  // namespace

Recording readSensors(const Node& parent) {
  const ChannelNames names(parent);
  Recording recording;
  recording.channels = readChannels(parent, names, false, recording.warnings).channels;
  // Its warnings are about samples.
  recording.warnings.clear();
  markBadChannels(readBadChannels(parent, names), recording);
  recording.transforms = readTransforms(parent);
  formats::moveCoilsToHead(recording);
  return recording;
}

bool isAverageReference(const Projector& projector) {
  return projector.name.starts_with("Average ") && projector.name.ends_with(" reference");
}

std::vector<Projector> readProjectors(const Node& root) {
  const auto infos = root.blocks(BlockId::MeasurementInfo);
  return readProjectorItems(infos.empty() ? root : *infos.front(), namesInFile(root));
}

std::vector<Transform> readTransforms(const Node& block) {
  std::vector<Transform> transforms;
  for (const Tag& tag : block.tags) {
    if (tag.id != TagId::Transform) continue;
    Transform transform{
        .from = Frame{tag.intAt(0)}, .to = Frame{tag.intAt(1)}, .translation = tag.vectorAt(11)};
    for (Index row = 0; row < 3; ++row) transform.rotation.row(row) = tag.vectorAt(2 + 3 * row);
    if (!transform.rotation.allFinite() || !transform.translation.allFinite()) {
      throwDamaged("a coordinate transform holds NaN");
    }
    transforms.push_back(transform);
  }
  for (const Node& child : block.children)
    std::ranges::copy(readTransforms(child), std::back_inserter(transforms));
  return transforms;
}

namespace {

Patient readSubject(const Node& subject) {
  constexpr double kJulianDayOf1970 = 2440588;
  constexpr double kDay = 86400;
  const auto number = [&](TagId id) {
    const Tag* tag = subject.find(id);
    return tag != nullptr && tag->bytes.size() >= 4 ? tag->intAt() : 0;
  };
  const double days = number(TagId::BirthDay) - kJulianDayOf1970;
  const int sex = number(TagId::Sex);
  return {concat(subject.textOr(TagId::FirstName, ""), " ", subject.textOr(TagId::LastName, "")),
          subject.textOr(TagId::Subject, ""),
          std::abs(days) < 1e5 ? formatDateAndTime(kDay * days).substr(0, 10) : "",
          sex == 1   ? "M"
          : sex == 2 ? "F"
                     : ""};
}

}  // namespace

Measurement readMeasurement(const Node& info, const Node* own) {
  Measurement measurement;
  Recording& recording = measurement.recording;
  const Node& rated = own != nullptr && own->find(TagId::SamplingRate) != nullptr ? *own : info;
  recording.samplingRate = rated.require(TagId::SamplingRate, "the sampling rate").number();
  formats::requireSamplingRate(recording.samplingRate);
  recording.startClock = readDate(info);
  for (const Node* subject : info.blocks(BlockId::Subject)) recording.patient = readSubject(*subject);
  recording.highPass = readFrequency(info, TagId::HighPass);
  recording.lowPass = readFrequency(info, TagId::LowPass);
  recording.mains = readFrequency(info, TagId::Mains);
  for (const Node* details : info.blocks(BlockId::Details)) {
    if (details->intOr(TagId::DetailsVersion, 0) > kDetailsVersion)
      throw InputError(
          "A newer Sourcescope wrote this file's references and units. Open it with that version.");
    recording.firstSample = details->intOr(TagId::FirstSample, 0);
    recording.activeShielding = details->intOr(TagId::ActiveShielding, 0) != 0;
  }
  const Node& described = own != nullptr && own->find(TagId::ChannelInfo) != nullptr ? *own : info;
  const ChannelNames names(described);
  recording.projectors = readProjectorItems(info, names);
  const bool averaged = std::ranges::any_of(info.blocks(BlockId::Projector), [](const Node* item) {
    return item->intOr(TagId::ProjectorActive, 0) != 0 &&
           (item->intOr(TagId::ProjectorKind, 0) == kProjectorAverageReference ||
            isAverageReference({item->textOr(TagId::Name, item->textOr(TagId::Comment, ""))}));
  });
  StoredChannels stored =
      readChannels(described, names, averaged || hasCustomReference(info), recording.warnings);
  recording.channels = std::move(stored.channels);
  measurement.calibrations = std::move(stored.calibrations);
  measurement.ranges = std::move(stored.ranges);
  markBadChannels(readBadChannels(info, names), recording);
  formats::makeNamesUnique(recording);
  recording.transforms = readTransforms(info);
  formats::moveCoilsToHead(recording);
  for (const Node* block : info.blocks(BlockId::Digitisation)) readHeadPoints(*block, recording);
  for (const Node* block : info.blocks(BlockId::Compensation)) {
    recording.compensations.push_back(readCompensation(*block, measurement, names));
  }
  recording.setTruth(parseTruth(info.textOr(TagId::Comment, "")));
  return measurement;
}

std::optional<Covariance> readNoiseCovariance(const Node& root) {
  for (const Node* block : root.blocks(BlockId::Covariance)) {
    if (block->intOr(TagId::CovarianceKind, 0) != kNoiseCovariance) continue;
    const ChannelNames names = namesInFile(root);
    Covariance covariance;
    covariance.channels = names.listedIn(block->require(TagId::RowNames, "the covariance's channels"));
    covariance.degreesOfFreedom = block->intOr(TagId::CovarianceFreedom, 0);
    covariance.projectors = readProjectorItems(*block, names);
    covariance.badChannels = readBadChannels(*block, names);
    covariance.matrix = readCovarianceMatrix(*block, std::ssize(covariance.channels));
    return covariance;
  }
  return std::nullopt;
}

}  // namespace sourcescope::fif
