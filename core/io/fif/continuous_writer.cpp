#include <cmath>

#include "core/io/fif/split_files.h"
#include "core/io/fif/tag_stream.h"
#include "core/io/fif/writer.h"

namespace sourcescope::fif {
namespace {

// Single precision, which is usual here, would be 8 ms coarse after a day.
void writeAnnotations(TagStream& out, const Recording& recording) {
  if (recording.events.empty()) return;
  const double start =
      static_cast<double>(storedFirstSample(recording)) / static_cast<float>(recording.samplingRate);
  Payload onsets;
  Payload ends;
  Payload codes;
  std::vector<std::string> labels;
  for (const Event& event : recording.events) {
    onsets.add(start + event.onset);
    ends.add(start + event.onset + event.duration);
    codes.add(event.code ? static_cast<double>(*event.code) : std::numeric_limits<double>::quiet_NaN());
    labels.push_back(event.label);
  }
  out.block(BlockId::Annotations, [&] {
    out.tag(TagId::Onsets, Type::Double, onsets.bytes);
    out.tag(TagId::Ends, Type::Double, ends.bytes);
    out.names(TagId::Comment, labels);
    if (const auto date = storedDate(recording))
      out.tag(TagId::Date, Type::Double, Payload().add<double>(date->at(0)).add<double>(date->at(1)).bytes);
    if (std::ranges::any_of(recording.events, [](const Event& event) { return event.code.has_value(); }))
      out.tag(TagId::EventCodes, Type::Double, codes.bytes);
  });
}

class PartWriter {
 public:
  explicit PartWriter(const Export& out) : out_(out) {}

  void begin(Index firstSample) {
    file_ = &out_.files.add(partName(out_.path, ++part_));
    written_ = 0;
    tags_.beginFile();
    tags_.begin(BlockId::Measurement);
    writeInfo(tags_, out_.stream.header);
    writeAnnotations(tags_, out_.stream.header);
    tags_.begin(rawBlock());
    if (const Index first = storedFirstSample(out_.stream.header) + firstSample; first != 0)
      tags_.integer(TagId::FirstSample, first);
    if (part_ > 0) linkToPart(tags_, kRolePreviousFile, out_.path, part_ - 1);
  }
  void add(const Eigen::Ref<const Eigen::MatrixXf>& samples) {
    tags_.tag(TagId::DataBuffer, Type::Float, bigEndianFloats(samples));
    flush();
  }
  void end(bool continues) {
    if (continues) linkToPart(tags_, kRoleNextFile, out_.path, part_ + 1);
    tags_.end(rawBlock());
    tags_.end(BlockId::Measurement);
    writeAppendix(tags_, out_.stream.header);
    flush();
  }
  [[nodiscard]] Index written() const { return written_; }

 private:
  [[nodiscard]] BlockId rawBlock() const {
    return out_.stream.header.activeShielding ? BlockId::ShieldedRaw : BlockId::Raw;
  }
  void flush() {
    const std::string bytes = tags_.take();
    file_->append(bytes);
    written_ += std::ssize(bytes);
  }

  const Export& out_;
  TagStream tags_;
  OutputFile* file_ = nullptr;
  Index part_ = -1;
  Index written_ = 0;
};

}  // namespace

std::string bigEndianFloats(const Eigen::Ref<const Eigen::MatrixXf>& samples) {
  std::string bytes(samples.size() * sizeof(float), '\0');
  for (Index i = 0; i < samples.size(); ++i) {
    const auto raw = std::bit_cast<std::array<char, sizeof(float)>>(samples.data()[i]);
    std::ranges::reverse_copy(raw, &bytes[i * sizeof(float)]);
  }
  return bytes;
}

void linkToPart(TagStream& out, int role, const Path& first, Index part) {
  out.block(BlockId::Reference, [&] {
    out.integer(TagId::ReferenceRole, role);
    out.text(TagId::ReferenceFile, partName(first, part).filename().string());
    out.integer(TagId::ReferenceNumber, part);
  });
}

void writeContinuous(const Export& out, Index mostBytes) {
  if (storedFirstSample(out.stream.header) + out.stream.samples->samples() >
      std::numeric_limits<int>::max()) {
    throw InputError("FIF counts at most 2³¹ samples. Write EDF or BrainVision.");
  }
  const Index length = std::clamp<Index>(std::llround(out.stream.header.samplingRate), 256, 8192);
  PartWriter part(out);
  part.begin(0);
  forEachPiece(out.stream, length, "Writing", out.job, [&](Index first, const Eigen::MatrixXf& samples) {
    for (Index at = 0; at < samples.cols(); at += length) {
      if (part.written() > 0 && part.written() + 4 * length * samples.rows() > mostBytes) {
        part.end(true);
        part.begin(first + at);
      }
      part.add(samples.middleCols(at, std::min(length, samples.cols() - at)));
    }
  });
  part.end(false);
}

}  // namespace sourcescope::fif
