#include "core/io/common/stored_samples.h"
#include "core/io/gdf/gdf.h"

namespace sourcescope::formats::gdf {
namespace {

double decodeValue(const char* bytes, const Signal& signal) {
  if (signal.kind == Signal::Kind::Real) {
    return signal.width == 4 ? fromBytes<float>(bytes, std::endian::little)
                             : fromBytes<double>(bytes, std::endian::little);
  }
  std::uint64_t bits = 0;
  for (Index i = 0; i < signal.width; ++i)
    bits |= std::uint64_t{static_cast<unsigned char>(bytes[i])} << (8 * i);
  if (signal.kind == Signal::Kind::Unsigned) return static_cast<double>(bits);
  const Index spare = 64 - 8 * signal.width;
  return static_cast<double>(static_cast<std::int64_t>(bits << spare) >> spare);
}

class TypedRecords : public Raw {
 public:
  explicit TypedRecords(Records records) : records_(std::move(records)) {}

  [[nodiscard]] Index samples() const override { return records_.count * records_.samples; }

  [[nodiscard]] Eigen::MatrixXf read(Index first, Index count) const override {
    requireSamples(*this, first, count);
    Eigen::MatrixXf data(std::ssize(records_.signals), count);
    // Few enough for the cache, since each signal is a row.
    const Index most = std::max<Index>(256, (Index{1} << 16) / data.rows());
    namingFile(records_.file->path().string(), [&] {
      for (Index done = 0; done < count; done += most)
        fill(first + done, std::min(most, count - done), data, done);
    });
    return data;
  }

 private:
  void fill(Index first, Index count, Eigen::MatrixXf& data, Index column) const {
    // Small records are fetched together, and large ones only in the parts that are wanted.
    constexpr Index kLargeRecord = 1 << 18;
    const Index fastest = records_.samples;
    const Index firstRecord = first / fastest;
    const Index inRecord = first % fastest;
    // One record more gives slow signals the sample to interpolate towards.
    const Index records = std::min((inRecord + count - 1) / fastest + 2, records_.count - firstRecord);
    const Index start = records_.offset + firstRecord * records_.bytes;
    const std::string window =
        records_.bytes <= kLargeRecord ? records_.file->read(start, records * records_.bytes) : "";
    for (Index row = 0; row < data.rows(); ++row) {
      const Signal& signal = records_.signals[row];
      const Index from = inRecord * signal.samples / fastest;
      const Index to =
          std::min((inRecord + count - 1) * signal.samples / fastest + 2, records * signal.samples);
      const std::vector<double> values = stored(signal, start, window, from, to);
      for (Index i = 0; i < count; ++i) {
        double value = 0;
        if (signal.samples == fastest) {
          value = values[i];
        } else {
          const Index whole = (inRecord + i) * signal.samples / fastest;
          const Index part = (inRecord + i) * signal.samples % fastest;
          value = values[whole - from];
          if (part > 0 && !signal.holdsCodes && whole + 1 < to)
            value +=
                (values[whole + 1 - from] - value) * static_cast<double>(part) / static_cast<double>(fastest);
        }
        data(row, column + i) = static_cast<float>(signal.scale * value + signal.shift);
      }
    }
  }

  // A signal's values in [from, to), counted from the record at the byte `start`, where `window` begins.
  [[nodiscard]] std::vector<double> stored(const Signal& signal, Index start, const std::string& window,
                                           Index from, Index to) const {
    std::vector<double> values(to - from);
    std::string part;
    for (Index at = from; at < to;) {
      const Index inRecord = at % signal.samples;
      const Index length = std::min(to - at, signal.samples - inRecord);
      const Index byte = at / signal.samples * records_.bytes + signal.offset + inRecord * signal.width;
      if (window.empty()) part = records_.file->read(start + byte, length * signal.width);
      const char* bytes = window.empty() ? part.data() : window.data() + byte;
      for (Index i = 0; i < length; ++i)
        values[at - from + i] = decodeValue(bytes + i * signal.width, signal);
      at += length;
    }
    return values;
  }

  Records records_;
};

}  // namespace

std::shared_ptr<const Raw> recordSamples(Records records) {
  return std::make_shared<TypedRecords>(std::move(records));
}

}  // namespace sourcescope::formats::gdf
