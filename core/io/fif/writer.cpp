#include "core/io/fif/writer.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/base/text.h"
#include "core/io/common/positions.h"
#include "core/io/fif/channels.h"
#include "core/io/fif/history.h"
#include "core/io/fif/measurement.h"
#include "core/io/fif/tag_stream.h"
#include "core/io/truth_text.h"

namespace sourcescope::fif {
namespace {

bool sharesOneReference(const std::vector<Channel>& channels) {
  const auto first = std::ranges::find(channels, ChannelType::Eeg, &Channel::type);
  return std::ranges::all_of(channels, [&](const Channel& channel) {
    return channel.type != ChannelType::Eeg || channel.reference == first->reference;
  });
}

// An amplifier's one reference has at most a position.
int customReference(const Recording& recording) {
  const auto any = [&](auto test) { return std::ranges::any_of(recording.channels, test); };
  if (any([](const Channel& channel) { return channel.type == ChannelType::Csd; })) return kCsdReference;
  const bool chosen = any([](const Channel& channel) {
    const std::vector<Electrode>& reference = channel.reference;
    return !reference.empty() &&
           (reference.size() > 1 || !reference[0].name.empty() || !reference[0].position);
  });
  return chosen || historyHasCustomReference(recording) ? kCustomReference : 0;
}

// Unique names of at most 15 bytes. A longer one is cut and numbered.
std::vector<std::string> shortNames(const std::vector<Channel>& channels) {
  std::set<std::string> taken;
  for (const Channel& channel : channels) taken.insert(channel.name);
  std::vector<std::string> names;
  names.reserve(channels.size());
  int number = 0;
  for (const Channel& channel : channels) {
    std::string name = channel.name;
    for (bool fits = name.size() < kNameLength; !fits; fits = taken.insert(name).second) {
      const std::string ending = concat("-", ++number);
      size_t kept = kNameLength - 1 - ending.size();
      while (kept > 0 && (static_cast<unsigned char>(channel.name[kept]) & 0xC0U) == 0x80) --kept;
      name = concat(channel.name.substr(0, kept), ending);
    }
    names.push_back(std::move(name));
  }
  return names;
}

int coilType(const Channel& channel, bool sharedReference) {
  if (channel.type == ChannelType::Csd) return kCoilCsd;
  if (channel.type != ChannelType::Eeg) return channel.coil + (channel.compensationGrade << 16);
  return !sharedReference && channel.reference.size() == 1 ? kCoilBipolar : kCoilEeg;
}

// FIF has room for the position of one reference electrode, and for a few units.
void writeOwnDetails(TagStream& out, const Recording& recording) {
  const bool counted = !recording.continuous && storedFirstSample(recording) != 0;
  const auto needsDetails = [](const Channel& channel) {
    return !channel.reference.empty() ||
           (channel.otherUnit && (!channel.otherUnit->empty() || channel.type != ChannelType::Misc));
  };
  if (!counted && !recording.activeShielding && std::ranges::none_of(recording.channels, needsDetails))
    return;
  out.begin(BlockId::Details);
  out.integer(TagId::DetailsVersion, kDetailsVersion);
  if (counted) out.integer(TagId::FirstSample, storedFirstSample(recording));
  if (recording.activeShielding) out.integer(TagId::ActiveShielding, 1);
  for (Index i = 0; i < std::ssize(recording.channels); ++i) {
    const Channel& channel = recording.channels[i];
    if (!needsDetails(channel)) continue;
    out.begin(BlockId::ChannelDetails);
    out.integer(TagId::ChannelIndex, i);
    if (channel.otherUnit) out.text(TagId::UnitName, *channel.otherUnit);
    for (const Electrode& electrode : channel.reference) {
      out.text(TagId::ReferenceName, electrode.name);
      if (electrode.position)
        out.tag(TagId::ReferencePosition, Type::Float, Payload().addRows(*electrode.position).bytes);
    }
    out.end(BlockId::ChannelDetails);
  }
  out.end(BlockId::Details);
}

void writeChannel(TagStream& out, const Channel& channel, std::string name, int number, int type,
                  const Transform& headToDevice) {
  const bool coil = formats::hasCoil(channel);
  Eigen::Matrix<double, 3, 4> location = Eigen::Matrix<double, 3, 4>::Zero();
  if (channel.position && coil) {
    location << headToDevice.apply(*channel.position), headToDevice.rotation * channel.axes;
  } else if (channel.position) {
    location.col(0) = *channel.position;
  }
  if (!coil && channel.reference.size() == 1)
    location.col(1) = channel.reference[0].position.value_or(Point::Zero());
  Payload payload;
  payload.add(number).add(number).add(channelKind(channel.type)).add(1.0F).add(1.0F).add(type);
  payload.addRows(location.transpose()).add(unitNumber(channel)).add(0);
  name.resize(kNameLength, '\0');
  out.tag(TagId::ChannelInfo, Type::ChannelInfo, payload.bytes + name);
}

void writeTransforms(TagStream& out, const Recording& recording, const Transform& deviceToHead) {
  std::vector<Transform> transforms = recording.transforms;
  // Simulated sensors are made around the head; in a measurement, a missing transform must stay missing.
  if (recording.isSimulated() || findTransform(transforms, Frame::Device, Frame::Head)) {
    transforms.insert(transforms.begin(), deviceToHead);
  }
  std::set<std::set<Frame>> written;
  for (const Transform& transform : transforms) {
    if (written.insert({transform.from, transform.to}).second) writeTransform(out, transform);
  }
}

void writeChannels(TagStream& out, const Recording& recording) {
  const Transform deviceToHead = findTransform(recording.transforms, Frame::Device, Frame::Head)
                                     .value_or(Transform{.from = Frame::Device});
  writeTransforms(out, recording, deviceToHead);
  const Transform back = deviceToHead.inverse();
  out.integer(TagId::ChannelCount, std::ssize(recording.channels));
  std::vector<std::string> bad;
  const std::vector<std::string> names = shortNames(recording.channels);
  const bool sharedReference = sharesOneReference(recording.channels);
  int number = 0;
  for (const Channel& channel : recording.channels) {
    const std::string& name = names[number++];
    writeChannel(out, channel, name, number, coilType(channel, sharedReference), back);
    if (channel.bad) bad.push_back(channel.name);
  }
  if (std::ranges::any_of(recording.channels,
                          [](const Channel& c) { return c.name.size() >= kNameLength; })) {
    for (const Channel& channel : recording.channels) {
      out.block(BlockId::ChannelInfo, [&] { out.text(TagId::ChannelName, channel.name); });
    }
  }
  if (!bad.empty()) out.block(BlockId::BadChannels, [&] { out.names(TagId::ChannelNames, bad); });
}

void writeProjectors(TagStream& out, const std::vector<Projector>& projectors) {
  if (projectors.empty()) return;
  out.block(BlockId::Projectors, [&] {
    for (const Projector& projector : projectors) {
      out.block(BlockId::Projector, [&] {
        out.text(TagId::Name, projector.name);
        out.integer(TagId::ProjectorKind,
                    isAverageReference(projector) ? kProjectorAverageReference : kProjectorField);
        out.integer(TagId::ChannelCount, projector.vectors.cols());
        out.integer(TagId::ProjectorCount, projector.vectors.rows());
        out.integer(TagId::ProjectorActive, 0);
        out.names(TagId::ProjectorChannels, projector.channels);
        out.matrix(TagId::ProjectorVectors, projector.vectors);
      });
    }
  });
}

void writeCompensation(TagStream& out, const Compensation& compensation) {
  out.block(BlockId::Compensation, [&] {
    out.integer(TagId::CompensationKind, compensation.grade);
    out.integer(TagId::CompensationCalibrated, 1);
    out.block(BlockId::NamedMatrix, [&] {
      out.integer(TagId::Rows, compensation.weights.rows());
      out.integer(TagId::Columns, compensation.weights.cols());
      out.names(TagId::RowNames, compensation.sensors);
      out.names(TagId::ColumnNames, compensation.references);
      out.matrix(TagId::CompensationData, compensation.weights);
    });
  });
}

void writeAverage(TagStream& out, const Evoked& condition, const Info& info) {
  const Index first = std::lround(condition.firstTime * info.samplingRate);
  out.text(TagId::Comment, condition.name);
  out.real(TagId::FirstTime, condition.firstTime);
  out.integer(TagId::SampleCount, condition.data.cols());
  out.integer(TagId::FirstSample, first);
  out.integer(TagId::LastSample, first + condition.data.cols() - 1);
  if (condition.baseline) {
    out.real(TagId::BaselineFrom, condition.baseline->from);
    out.real(TagId::BaselineTo, condition.baseline->to);
  }
  out.block(info.activeShielding ? BlockId::ShieldedAspect : BlockId::Aspect, [&] {
    out.integer(TagId::AspectKind, kAspectAverage);
    out.integer(TagId::Trials, condition.trials);
    out.matrix(TagId::Epoch, condition.data.cast<double>());
  });
  if (condition.residuals.empty()) return;
  out.block(BlockId::Residuals, [&] {
    out.integer(TagId::ResidualsVersion, kResidualsVersion);
    for (const Eigen::MatrixXf& residual : condition.residuals)
      out.matrix(TagId::Residual, residual.cast<double>());
  });
}

void writeCovariance(TagStream& out, const Covariance& noise) {
  out.integer(TagId::CovarianceKind, kNoiseCovariance);
  out.integer(TagId::CovarianceSize, noise.matrix.rows());
  if (noise.degreesOfFreedom > 0) out.integer(TagId::CovarianceFreedom, noise.degreesOfFreedom);
  out.names(TagId::RowNames, noise.channels);
  const bool diagonal = noise.matrix.isDiagonal(0);
  Payload values;
  for (Index row = 0; row < noise.matrix.rows(); ++row) {
    for (Index column = diagonal ? row : 0; column <= row; ++column) values.add(noise.matrix(row, column));
  }
  out.tag(diagonal ? TagId::CovarianceDiagonal : TagId::Covariance, Type::Double, values.bytes);
  writeProjectors(out, noise.projectors);
  if (!noise.badChannels.empty()) {
    out.block(BlockId::BadChannels, [&] { out.names(TagId::ChannelNames, noise.badChannels); });
  }
}

template <typename Content>
std::string processedFile(const Recording& recording, Content content) {
  TagStream out;
  out.beginFile();
  out.block(BlockId::Measurement, [&] {
    writeInfo(out, recording);
    out.block(BlockId::Processed, [&] { content(out); });
  });
  writeAppendix(out, recording);
  return out.take();
}

}  // namespace

Index storedFirstSample(const Info& info) {
  return std::abs(info.firstSample) < Index{1} << 30 ? info.firstSample : 0;
}

std::optional<std::array<int, 2>> storedDate(const Info& info) {
  if (!info.startClock) return std::nullopt;
  const double clock =
      *info.startClock - static_cast<double>(storedFirstSample(info)) / static_cast<float>(info.samplingRate);
  if (!(std::abs(clock) < std::numeric_limits<int>::max() - 1)) return std::nullopt;
  const double micro = std::round(clock * 1e6);
  const double seconds = std::floor(micro / 1e6);
  return std::array{static_cast<int>(seconds), static_cast<int>(micro - seconds * 1e6)};
}

void writeTransform(TagStream& out, const Transform& transform) {
  const Transform back = transform.inverse();
  Payload payload;
  payload.add(transform.from).add(transform.to).addRows(transform.rotation).addRows(transform.translation);
  out.tag(TagId::Transform, Type::Transform, payload.addRows(back.rotation).addRows(back.translation).bytes);
}

void writeSensors(TagStream& out, const Recording& recording) {
  writeChannels(out, recording);
  writeOwnDetails(out, recording);
}

void writeInfo(TagStream& out, const Recording& recording) {
  out.begin(BlockId::MeasurementInfo);
  if (const auto date = storedDate(recording))
    out.tag(TagId::Date, Type::Int, Payload().add(date->at(0)).add(date->at(1)).bytes);
  if (const auto truth = recording.truth()) out.text(TagId::Comment, formatTruth(*truth));
  out.real(TagId::SamplingRate, recording.samplingRate);
  if (recording.highPass) out.real(TagId::HighPass, *recording.highPass);
  if (recording.lowPass) out.real(TagId::LowPass, *recording.lowPass);
  if (recording.mains) out.real(TagId::Mains, *recording.mains);
  if (const int custom = customReference(recording); custom != 0) out.integer(TagId::CustomReference, custom);
  writeSensors(out, recording);
  if (!recording.headPoints.empty()) {
    out.block(BlockId::Digitisation, [&] {
      for (const HeadPoint& point : recording.headPoints) {
        out.tag(TagId::HeadPoint, Type::HeadPoint,
                Payload().add(point.kind).add(point.id).addRows(point.position).bytes);
      }
    });
  }
  writeProjectors(out, recording.projectors);
  if (!recording.compensations.empty()) {
    out.block(BlockId::Compensations, [&] {
      for (const Compensation& compensation : recording.compensations) writeCompensation(out, compensation);
    });
  }
  out.end(BlockId::MeasurementInfo);
  writeHistory(out, recording);
}

void writeAppendix(TagStream& out, const Recording& recording) {
  if (recording.noise) out.block(BlockId::Covariance, [&] { writeCovariance(out, *recording.noise); });
  out.endFile();
}

std::string writeNoiseCovariance(const Covariance& noise) {
  TagStream out;
  out.beginFile();
  writeAppendix(out, {.noise = noise});
  return out.take();
}

bool isNamedAsFif(const Path& path, std::string_view kind) {
  const std::string name = lowerCase(path.filename().string());
  return name.ends_with(concat(kind, ".fif")) || name.ends_with(concat(kind, ".fif.gz"));
}

std::string writeAverages(const Recording& recording) {
  return processedFile(recording, [&](TagStream& out) {
    for (const Evoked& condition : recording.conditions) {
      out.block(BlockId::Evoked, [&] { writeAverage(out, condition, recording); });
    }
  });
}

}  // namespace sourcescope::fif
