#include "core/io/fif/writer.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

#include "core/io/fif/measurement.h"
#include "core/io/truth_text.h"
#include "core/text.h"

namespace sourcescope::fif {
namespace {

// The big-endian content of one tag.
struct Payload {
  std::string bytes;

  template <typename Value>
  Payload& add(Value value) {
    const auto raw = std::bit_cast<std::array<char, sizeof(Value)>>(value);
    bytes.append(raw.rbegin(), raw.rend());
    return *this;
  }
  Payload& addRows(const Eigen::MatrixXd& matrix) {
    for (const double value : matrix.transpose().reshaped()) add(static_cast<float>(value));
    return *this;
  }
};

class TagStream {
 public:
  void tag(TagId id, Type type, const std::string& content, int next = 0) {
    if (bytes_.size() + content.size() > std::numeric_limits<std::int32_t>::max() - 64U) {
      throw InputError("The recording exceeds FIF's limit of 2 GB. Make it shorter.");
    }
    bytes_ += Payload().add(id).add(type).add(static_cast<int>(content.size())).add(next).bytes;
    bytes_ += content;
  }
  void integer(TagId id, Index value) { tag(id, Type::Int, Payload().add(static_cast<int>(value)).bytes); }
  void real(TagId id, double value) { tag(id, Type::Float, Payload().add(static_cast<float>(value)).bytes); }
  void text(TagId id, const std::string& value) { tag(id, Type::String, value); }
  void names(TagId id, std::vector<std::string> list) {
    for (std::string& name : list) name = join(split(name, ':'), "{COLON}");
    text(id, join(list, ":"));
  }
  void matrix(TagId id, const Eigen::MatrixXd& values) {
    tag(id, Type::FloatMatrix,
        Payload()
            .addRows(values)
            .add(static_cast<int>(values.cols()))
            .add(static_cast<int>(values.rows()))
            .add(2)
            .bytes);
  }
  template <typename Content>
  void block(BlockId id, Content content) {
    integer(TagId::BlockStart, static_cast<int>(id));
    content();
    integer(TagId::BlockEnd, static_cast<int>(id));
  }
  std::string take() { return std::move(bytes_); }

 private:
  std::string bytes_;
};

int unitOf(ChannelType type) {
  if (type == ChannelType::Grad) return kUnitTeslaPerMetre;
  return type == ChannelType::Mag || type == ChannelType::RefMeg ? kUnitTesla : kUnitVolt;
}

void writeChannel(TagStream& out, const Channel& channel, int number, const Transform& headToDevice) {
  const bool coil = unitOf(channel.type) != kUnitVolt;
  Eigen::Matrix<double, 3, 4> location = Eigen::Matrix<double, 3, 4>::Zero();
  if (channel.position && coil) {
    location << headToDevice.apply(*channel.position), headToDevice.rotation * channel.axes;
  } else if (channel.position) {
    location.col(0) = *channel.position;
  }
  const int coilType =
      channel.type == ChannelType::Eeg ? 1 : channel.coil + (channel.compensationGrade << 16);
  Payload payload;
  payload.add(number).add(number).add(channelKind(channel.type)).add(1.0F).add(1.0F).add(coilType);
  payload.addRows(location.transpose()).add(unitOf(channel.type)).add(0);
  std::string name = channel.name.size() < kNameLength ? channel.name : concat("Channel ", number);
  name.resize(kNameLength, '\0');
  out.tag(TagId::ChannelInfo, Type::ChannelInfo, payload.bytes + name);
}

void writeChannels(TagStream& out, const Recording& recording) {
  const Transform deviceToHead = findTransform(recording.transforms, Frame::Device, Frame::Head)
                                     .value_or(Transform{.from = Frame::Device});
  const Transform back = deviceToHead.inverse();
  Payload transform;
  transform.add(Frame::Device)
      .add(Frame::Head)
      .addRows(deviceToHead.rotation)
      .addRows(deviceToHead.translation);
  out.tag(TagId::Transform, Type::Transform,
          transform.addRows(back.rotation).addRows(back.translation).bytes);
  out.integer(TagId::ChannelCount, std::ssize(recording.channels));
  std::vector<std::string> bad;
  int number = 0;
  for (const Channel& channel : recording.channels) {
    writeChannel(out, channel, ++number, back);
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
        out.integer(TagId::ProjectorKind, 1);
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

void writeInfo(TagStream& out, const Recording& recording) {
  if (recording.truth) out.text(TagId::Comment, formatTruth(*recording.truth));
  out.real(TagId::SamplingRate, recording.samplingRate);
  writeChannels(out, recording);
  if (!recording.headPoints.empty()) {
    out.block(BlockId::Digitisation, [&] {
      for (const HeadPoint& point : recording.headPoints) {
        out.tag(TagId::HeadPoint, Type::HeadPoint,
                Payload().add(point.kind).add(point.id).addRows(point.position).bytes);
      }
    });
  }
  writeProjectors(out, recording.projectors);
  for (const Compensation& compensation : recording.compensations) writeCompensation(out, compensation);
}

void writeAverage(TagStream& out, const Condition& condition, double samplingRate) {
  const Index first = std::lround(condition.firstTime * samplingRate);
  out.text(TagId::Comment, condition.name);
  out.real(TagId::FirstTime, condition.firstTime);
  out.integer(TagId::SampleCount, condition.data.cols());
  out.integer(TagId::FirstSample, first);
  out.integer(TagId::LastSample, first + condition.data.cols() - 1);
  out.block(BlockId::Aspect, [&] {
    out.integer(TagId::AspectKind, kAspectAverage);
    out.integer(TagId::Trials, condition.trials);
    out.matrix(TagId::Epoch, condition.data.cast<double>());
  });
}

void writeCovariance(TagStream& out, const NoiseCovariance& noise) {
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

TagStream startFile() {
  constexpr int kFifVersion = 0x00010004;
  TagStream out;
  out.tag(TagId::FileId, Type::Id, Payload().add(kFifVersion).add(0).add(0).add(0).add(0x7FFFFFFF).bytes);
  out.integer(TagId::DirectoryPointer, -1);
  return out;
}

}  // namespace

std::string writeNoiseCovariance(const NoiseCovariance& noise) {
  TagStream out = startFile();
  out.block(BlockId::Covariance, [&] { writeCovariance(out, noise); });
  out.tag(TagId::Nop, Type::Void, "", -1);
  return out.take();
}

std::string writeAverages(const Recording& recording) {
  TagStream out = startFile();
  out.block(BlockId::Measurement, [&] {
    out.block(BlockId::MeasurementInfo, [&] { writeInfo(out, recording); });
    out.block(BlockId::Processed, [&] {
      for (const Condition& condition : recording.conditions) {
        out.block(BlockId::Evoked, [&] { writeAverage(out, condition, recording.samplingRate); });
      }
    });
  });
  if (recording.noise) out.block(BlockId::Covariance, [&] { writeCovariance(out, *recording.noise); });
  out.tag(TagId::Nop, Type::Void, "", -1);
  return out.take();
}

}  // namespace sourcescope::fif
