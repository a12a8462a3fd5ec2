#include "core/preprocess/filter.h"

#include <mutex>
#include <numbers>

#include "core/analysis/cache.h"
#include "core/preprocess/fourier.h"
#include "core/preprocess/segments.h"
#include "core/preprocess/triggers.h"
#include "core/text.h"

namespace sourcescope {
namespace {

// A Hamming window of 3.3 / width seconds makes a transition of that width.
Eigen::VectorXd lowPassTaps(double passEdge, double width, double rate) {
  constexpr double kMostTaps = 4e6;
  const double length = std::round(3.3 * rate / width);
  if (length > kMostTaps) {
    throw InputError(
        concat("A transition of ", width, " Hz needs too long a filter at ", rate,
               " Hz. Choose a frequency further from 0 and from half that rate, or resample first."));
  }
  const Index half = static_cast<Index>(length) / 2;
  const double cutoff = 2 * std::numbers::pi * (passEdge + width / 2) / rate;
  Eigen::VectorXd taps(2 * half + 1);
  taps[half] = cutoff;
  for (Index i = 1; i <= half; ++i) {
    const auto lag = static_cast<double>(i);
    const double window = 0.54 + 0.46 * std::cos(std::numbers::pi * lag / static_cast<double>(half));
    taps[half - i] = taps[half + i] = window * std::sin(cutoff * lag) / lag;
  }
  return taps / taps.sum();
}

void addCentred(Eigen::VectorXd& sum, Eigen::VectorXd taps) {
  if (taps.size() > sum.size()) sum.swap(taps);
  sum.segment((sum.size() - taps.size()) / 2, taps.size()) += taps;
}

Eigen::VectorXd inSeries(const Eigen::VectorXd& first, const Eigen::VectorXd& second) {
  const Index length = first.size() + second.size() - 1;
  const Index size = fastFourierSize(length);
  return inverseRealFourier(realFourier(first, size).cwiseProduct(realFourier(second, size))).head(length);
}

void requireBelowNyquist(std::string_view what, double frequency, double margin, double rate) {
  if (frequency > margin && frequency + margin < rate / 2) return;
  throw InputError(concat("A ", what, " at ", frequency, " Hz is not possible at a sampling rate of ", rate,
                          " Hz. Choose one between ", margin, " and ", rate / 2 - margin, " Hz."));
}

// Overlap-save in blocks at fixed places, so that a sample does not depend on how it was asked for. The
// latest blocks are kept: neighbouring pages and epochs are often much shorter than the filter.
class FilteredSamples : public SampleSource {
 public:
  FilteredSamples(SharedSamples input, Segments segments, const Eigen::VectorXd& taps,
                  std::vector<Index> rows)
      : input_(std::move(input)),
        segments_(std::move(segments)),
        rows_(std::move(rows)),
        half_(taps.size() / 2) {
    constexpr Index kShortestBlock = 2048;
    size_ = fastFourierSize(2 * half_ + std::min(std::max(2 * half_, kShortestBlock), input_->samples() + 1));
    response_ = realFourier(taps, size_);
  }

  [[nodiscard]] Index samples() const override { return input_->samples(); }

  [[nodiscard]] Eigen::MatrixXf read(Index first, Index count) const override {
    if (count <= 0 || first < 0 || first + count > samples()) return input_->read(first, count);
    const Index step = size_ - 2 * half_;
    Eigen::MatrixXf result;
    for (Index done = 0; done < count;) {
      const SampleRange segment = segments_.around(first + done);
      const Index offset = (first + done - segment.first) % step;
      const auto block = blockAt(first + done - offset, segment);
      const Index taken = std::min(block->cols() - offset, count - done);
      if (done == 0) result.resize(block->rows(), count);
      result.middleCols(done, taken) = block->middleCols(offset, taken);
      done += taken;
    }
    return result;
  }

 private:
  // The lock is not held while filtering, when this thread may take up another reader's work.
  std::shared_ptr<const Eigen::MatrixXf> blockAt(Index first, SampleRange segment) const {
    if (const std::scoped_lock lock(mutex_); auto kept = blocks_.find(first)) return kept;
    const Index count = std::min(size_ - 2 * half_, segment.first + segment.count - first);
    const Eigen::MatrixXf padded = readReflected(*input_, segment, {first - half_, count + 2 * half_});
    Eigen::MatrixXf block = padded.middleCols(half_, count);
    forEachBlock(std::ssize(rows_), 8, {}, [&](Index start, Index channels) {
      const std::vector<Index> rows(rows_.begin() + start, rows_.begin() + start + channels);
      const Eigen::MatrixXf signals = padded(rows, Eigen::all);
      Eigen::MatrixXf results(channels, count);
      for (Index i = 0; i < channels; ++i)
        results.row(i) = filterSignal(signals.row(i).cast<double>()).cast<float>();
      block(rows, Eigen::all) = results;
    });
    const std::scoped_lock lock(mutex_);
    return blocks_.put(first, std::move(block));
  }

  [[nodiscard]] Eigen::VectorXd filterSignal(const Eigen::VectorXd& signal) const {
    const Index count = signal.size() - 2 * half_;
    const auto convolved = [&](const Eigen::VectorXd& finite) -> Eigen::VectorXd {
      return inverseRealFourier(realFourier(finite, size_).cwiseProduct(response_)).segment(2 * half_, count);
    };
    if (signal.allFinite()) return convolved(signal);
    Eigen::VectorXd bridged = signal;
    const auto firstFinite =
        std::find_if(signal.begin(), signal.end(), [](double x) { return std::isfinite(x); });
    double held = firstFinite == signal.end() ? 0 : *firstFinite;
    for (double& value : bridged) held = value = std::isfinite(value) ? value : held;
    const auto centre = signal.segment(half_, count);
    return centre.array().isFinite().select(convolved(bridged), centre);
  }

  SharedSamples input_;
  Segments segments_;
  std::vector<Index> rows_;
  Index half_;
  Index size_ = 0;
  Eigen::VectorXcd response_;
  mutable std::mutex mutex_;
  mutable Cache<Index, Eigen::MatrixXf, 3> blocks_;
};

}  // namespace

Eigen::VectorXd designFilter(const FilterSettings& settings, double rate) {
  const auto widthAt = [](double edge, double room) { return std::min(std::max(edge / 4, 2.0), room); };
  Eigen::VectorXd band = Eigen::VectorXd::Ones(1);
  if (const auto edge = settings.lowPass) {
    requireBelowNyquist("low-pass", *edge, 0, rate);
    band = lowPassTaps(*edge, widthAt(*edge, rate / 2 - *edge), rate);
  }
  if (const auto edge = settings.highPass) {
    requireBelowNyquist("high-pass", *edge, 0, rate);
    if (*edge >= settings.lowPass.value_or(rate))
      throw InputError(
          "The high-pass is not below the low-pass, so nothing would pass. Lower the high-pass.");
    const double width = widthAt(*edge, *edge);
    addCentred(band, -lowPassTaps(*edge - width, width, rate));
  }
  constexpr double kNotchTransition = 0.5;
  Eigen::VectorXd notches = Eigen::VectorXd::Ones(1);
  for (const double centre : settings.notches) {
    const double halfWidth = centre / 400;
    requireBelowNyquist("notch", centre, halfWidth + kNotchTransition, rate);
    const auto overlaps = [&](double other) {
      return std::abs(other - centre) < 2 * (halfWidth + kNotchTransition);
    };
    if (std::ranges::count_if(settings.notches, overlaps) > 1)
      throw InputError(concat("Two notches overlap at ", centre, " Hz. Give one of them."));
    addCentred(notches, lowPassTaps(centre - halfWidth - kNotchTransition, kNotchTransition, rate) -
                            lowPassTaps(centre + halfWidth, kNotchTransition, rate));
  }
  return inSeries(band, notches);
}

Stream filtered(const Stream& stream, const FilterSettings& settings) {
  if (settings == FilterSettings{}) return stream;
  const Recording& header = stream.header;
  const Eigen::VectorXd taps = designFilter(settings, header.samplingRate);
  requireMemory(48.0 * static_cast<double>(taps.size() * std::ssize(header.channels)), "The filter",
                "Raise the high-pass, or resample first.");
  std::vector<Index> rows;
  for (Index row = 0; row < std::ssize(header.channels); ++row) {
    if (!passesUnfiltered(header.channels[row])) rows.push_back(row);
  }
  Stream result = wrapSamples(stream, [&](SharedSamples input, Segments segments) {
    return std::make_shared<FilteredSamples>(std::move(input), std::move(segments), taps, rows);
  });
  const Index samples =
      header.conditions.empty() ? stream.samples->samples() : header.conditions[0].data.cols();
  if (taps.size() > samples) {
    result.header.warnings.push_back(concat(
        "The filter (", static_cast<double>(taps.size()) / header.samplingRate,
        " s) is longer than the data, so its slowest part is inexact. Filter longer data if you can."));
  }
  if (header.noise) {
    result.header.warnings.emplace_back(
        "The recording's noise covariance is that of the unfiltered data. Filter before averaging if you "
        "can.");
  }
  return result;
}

std::string describeFilter(const FilterSettings& settings) {
  std::vector<std::string> parts;
  if (settings.highPass) parts.push_back(concat("high-pass ", *settings.highPass, " Hz"));
  if (settings.lowPass) parts.push_back(concat("low-pass ", *settings.lowPass, " Hz"));
  for (const double notch : settings.notches) parts.push_back(concat("notch ", notch, " Hz"));
  return join(parts, ", ");
}

}  // namespace sourcescope
