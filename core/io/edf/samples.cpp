#include "core/io/edf/edf.h"

namespace sourcescope::formats::edf {
namespace {

// The records that one read needs. Small ones are fetched at once, large ones only in the parts asked for.
class RecordWindow {
 public:
  RecordWindow(const Records& records, Index first, Index count) : records_(records), first_(first) {
    constexpr Index kLargeRecord = 1 << 18;
    if (records.bytes <= kLargeRecord) {
      bytes_ = records.file->read(records.offset + first * records.bytes, count * records.bytes);
    }
  }

  // A signal's stored values, counted from the file's start.
  [[nodiscard]] Eigen::ArrayXd stored(const Signal& signal, Index first, Index count) const {
    const Index width = records_.encoding.width();
    Eigen::ArrayXd values(count);
    for (Index done = 0; done < count;) {
      const Index record = (first + done) / signal.samples;
      const Index inRecord = (first + done) % signal.samples;
      const Index length = std::min(count - done, signal.samples - inRecord);
      const Index at = record * records_.bytes + signal.offset + inRecord * width;
      if (bytes_.empty()) {
        records_.encoding.decode(records_.file->read(records_.offset + at, length * width), &values[done]);
      } else {
        records_.encoding.decode(
            std::string_view(bytes_).substr(at - first_ * records_.bytes, length * width), &values[done]);
      }
      done += length;
    }
    if (signal.lowBitsOnly) values -= 65536 * (values / 65536).floor();
    return values;
  }

 private:
  const Records& records_;
  Index first_;
  std::string bytes_;
};

class RecordSamples : public Raw {
 public:
  explicit RecordSamples(Records records) : records_(std::move(records)) {}

  [[nodiscard]] Index samples() const override { return end(records_.runs.back()); }

  [[nodiscard]] Eigen::MatrixXf read(Index first, Index count) const override {
    requireSamples(*this, first, count);
    Eigen::MatrixXf data = Eigen::MatrixXf::Zero(std::ssize(records_.signals), count);
    // Few enough for the cache, since each signal is a row.
    const Index most = std::max<Index>(256, (Index{1} << 16) / data.rows());
    const auto endOfRun = [this](const Run& run) { return end(run); };
    for (auto run = std::ranges::upper_bound(records_.runs, first, {}, endOfRun);
         run != records_.runs.end() && run->firstSample < first + count; ++run) {
      const Index to = std::min(first + count, end(*run));
      for (Index at = std::max(first, run->firstSample); at < to; at += most) {
        namingFile(records_.file->path().string(), [&] {
          fill(*run, at - run->firstSample + run->firstRecord * records_.samples,
               data.middleCols(at - first, std::min(most, to - at)));
        });
      }
    }
    return data;
  }

 private:
  [[nodiscard]] Index end(const Run& run) const { return run.firstSample + run.records * records_.samples; }

  // `first` counts the file's samples, without its gaps.
  void fill(const Run& run, Index first, Eigen::Ref<Eigen::MatrixXf> data) const {
    const Index fastest = records_.samples;
    const Index count = data.cols();
    const Index firstRecord = first / fastest;
    // One record more gives slow signals the sample to interpolate towards.
    const Index endRecord = std::min((first + count - 1) / fastest + 2, run.firstRecord + run.records);
    const RecordWindow window(records_, firstRecord, endRecord - firstRecord);
    const Index inRecord = first % fastest;
    for (Index row = 0; row < data.rows(); ++row) {
      const Signal& signal = records_.signals[row];
      Eigen::ArrayXd values(count);
      if (signal.samples == fastest) {
        values = window.stored(signal, first, count);
      } else {
        const Index from = inRecord * signal.samples / fastest;
        const Index to = std::min((inRecord + count - 1) * signal.samples / fastest + 2,
                                  (endRecord - firstRecord) * signal.samples);
        const Eigen::ArrayXd slow = window.stored(signal, firstRecord * signal.samples + from, to - from);
        for (Index i = 0; i < count; ++i) {
          const auto [whole, part] = std::ldiv((inRecord + i) * signal.samples, fastest);
          const double before = slow[whole - from];
          const double after = signal.holdsCodes ? before : slow[std::min<Index>(whole + 1, to - 1) - from];
          values[i] = before + (after - before) * static_cast<double>(part) / static_cast<double>(fastest);
        }
      }
      data.row(row) = (signal.scale * values + signal.shift).cast<float>();
    }
  }

  Records records_;
};

}  // namespace

std::shared_ptr<const Raw> recordSamples(Records records) {
  return std::make_shared<RecordSamples>(std::move(records));
}

}  // namespace sourcescope::formats::edf
