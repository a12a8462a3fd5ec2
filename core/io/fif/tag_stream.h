#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <limits>

#include "core/base/text.h"
#include "core/data/recording.h"
#include "core/io/fif/constants.h"
#include "core/io/fif/strings.h"
#include "core/io/files.h"
#include "core/io/table.h"

namespace sourcescope::fif {

/// The big-endian content of one tag.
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
  void text(TagId id, const std::string& value) { tag(id, Type::String, encodeString(value)); }
  void names(TagId id, std::vector<std::string> list) {
    for (std::string& name : list) name = replaceAll(name, ":", "{COLON}");
    text(id, join(list, ":"));
  }
  void matrix(TagId id, const Eigen::MatrixXd& values) {
    matrix(id, Type::FloatMatrix, Payload().addRows(values).bytes, values.rows(), values.cols());
  }
  /// `values` come row by row.
  void matrix(TagId id, Type type, std::string values, Index rows, Index columns) {
    values += Payload().add(static_cast<int>(columns)).add(static_cast<int>(rows)).add(2).bytes;
    tag(id, type, values);
  }
  template <typename Content>
  void block(BlockId id, Content content) {
    begin(id);
    content();
    end(id);
  }
  void begin(BlockId id) { integer(TagId::BlockStart, static_cast<int>(id)); }
  void end(BlockId id) { integer(TagId::BlockEnd, static_cast<int>(id)); }
  void beginFile() {
    constexpr int kFifVersion = 0x00010004;
    tag(TagId::FileId, Type::Id, Payload().add(kFifVersion).add(0).add(0).add(0).add(0x7FFFFFFF).bytes);
    integer(TagId::DirectoryPointer, -1);
  }
  void endFile() { tag(TagId::Nop, Type::Void, "", -1); }
  /// The bytes since the last call.
  std::string take() { return std::exchange(bytes_, {}); }

 private:
  std::string bytes_;
};

/// The number of the first sample as it is written: 0 where FIF's 32 bits could not count on from it.
Index storedFirstSample(const Info& info);
/// The clock at the start of the acquisition as seconds and microseconds, if FIF can hold it.
std::optional<std::array<int, 2>> storedDate(const Info& info);
void writeTransform(TagStream& out, const Transform& transform);
/// The transforms, the channels and the list of the bad ones.
void writeSensors(TagStream& out, const Recording& recording);
/// The measurement's description and history, inside its measurement block.
void writeInfo(TagStream& out, const Recording& recording);
/// What follows the measurement block: the noise covariance.
void writeAppendix(TagStream& out, const Recording& recording);

/// Column by column.
std::string bigEndianFloats(const Eigen::Ref<const Eigen::MatrixXf>& samples);

/// Names another part of the recording whose first part is `first`.
void linkToPart(TagStream& out, int role, const Path& first, Index part);

}  // namespace sourcescope::fif
