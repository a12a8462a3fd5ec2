#pragma once

#include <functional>
#include <map>

#include "core/io/common/binary.h"
#include "core/io/common/xml_text.h"

// The chunks of an XDF file. Debian's libxdf is of no use here: it loads every stream into memory, trusts the
// sizes that a file states, and cannot be cancelled.
namespace sourcescope::formats::xdf {

/// Reads forwards through a part of a file, with few calls to the system.
class Cursor {
 public:
  explicit Cursor(const InputFile& file) : file_(file), end_(file.size()) {}
  void moveTo(Index offset, Index end);
  [[nodiscard]] Index offset() const { return at_; }
  [[nodiscard]] Index left() const { return end_ - at_; }
  /// Valid until the next call. Going beyond the end is an InputError.
  std::string_view take(Index count);
  template <typename Value>
  Value next() {
    return fromBytes<Value>(take(sizeof(Value)).data(), std::endian::little);
  }
  /// A number after its own width.
  Index length();
  /// The time at the start of a sample, if it has one.
  std::optional<double> stamp();

 private:
  const InputFile& file_;
  std::string buffer_;
  Index bufferStart_ = 0;
  Index at_ = 0;
  Index end_;
};

struct ByteRange {
  Index offset = 0;
  Index end = 0;
};

/// At `time` on a stream's clock, the recorder's was `offset` ahead.
struct ClockOffset {
  double time = 0;
  double offset = 0;
};

/// One of the streams that were recorded together.
struct Source {
  pugi::xml_document header;
  std::string name;
  std::string type;
  Index channels = 0;
  double rate = 0;  ///< Nominal; 0 for an irregular stream.
  bool isText = false;
  std::optional<Number> number;
  std::vector<ByteRange> chunks;  ///< Of samples.
  std::vector<ClockOffset> offsets;
};

struct Contents {
  std::vector<Source> sources;
  std::optional<double> startClock;
};

/// Damage is skipped up to the next boundary chunk, with a warning.
Contents indexChunks(const InputFile& file, Warnings& warnings, const Job& job);

/// Calls `use` for each whole sample, with its time on the stream's clock and its place in the file. The
/// values are numbers as stored, or texts joined by slashes.
using SampleUse = std::function<void(double time, ByteRange place, std::string_view values)>;
void forEachSample(const InputFile& file, const Source& source, Warnings& warnings, const Job& job,
                   const SampleUse& use);

}  // namespace sourcescope::formats::xdf
