#include "core/preprocess/filter.h"

#include <bit>
#include <mutex>
#include <numbers>

#include "core/base/cache.h"
#include "core/base/schema.h"
#include "core/base/text.h"
#include "core/numeric/convolution.h"
#include "core/numeric/fourier.h"
#include "core/numeric/linear_algebra.h"
#include "core/platform/memory.h"
#include "core/preprocess/causal_filter.h"
#include "core/preprocess/segments.h"
#include "core/preprocess/steps.h"
#include "core/preprocess/triggers.h"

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

// Each sample that is not finite takes the value of the last that was.
void bridgeGaps(Eigen::MatrixXf& samples) {
  for (auto row : samples.rowwise()) {
    const auto firstFinite = std::find_if(row.begin(), row.end(), [](float x) { return std::isfinite(x); });
    float held = firstFinite == row.end() ? 0 : *firstFinite;
    for (float& value : row) held = value = std::isfinite(value) ? value : held;
  }
}

Index transformSize(Index half, Index samples) {
  constexpr Index kShortestBlock = 2048;
  // A longer block wastes less on its overlap, until it outgrows the processor's cache.
  const Index block = std::max({2 * half, kShortestBlock, half < kShortestBlock / 2 ? 6 * half : 0});
  const Index least = 2 * half + std::min(block, samples + 1);
  return static_cast<Index>(std::bit_ceil(static_cast<size_t>(std::max<Index>(least, 16))));
}

// Overlap-save in blocks at fixed places, so that a sample does not depend on how it was asked for. The
// latest blocks are kept: neighbouring pages and epochs are often much shorter than the filter.
class FilteredSamples : public Raw {
 public:
  FilteredSamples(SharedSamples input, Segments segments, const Eigen::VectorXd& taps,
                  std::vector<Index> rows, Index channels)
      : input_(std::move(input)),
        segments_(std::move(segments)),
        rows_(std::move(rows)),
        channels_(channels),
        half_(taps.size() / 2),
        step_(transformSize(half_, input_->samples()) - 2 * half_),
        convolution_(taps, step_ + 2 * half_) {}

  [[nodiscard]] Index samples() const override { return input_->samples(); }

  [[nodiscard]] Eigen::MatrixXf read(Index first, Index count) const override {
    if (count <= 0 || first < 0 || first + count > samples()) return input_->read(first, count);
    const SampleRange opening = segments_.around(first);
    std::vector<Index> starts{first - (first - opening.first) % step_};
    while (blockEnd(starts.back()) < first + count) starts.push_back(blockEnd(starts.back()));
    Eigen::MatrixXf result = largeMatrix(channels_, count);
    forEachBlock(std::ssize(starts), 1, {}, [&](Index number, Index) {
      const Index start = starts[number];
      const Index from = std::max(start, first);
      const Index taken = std::min(blockEnd(start), first + count) - from;
      // Only the outer blocks can be wanted again by a neighbouring read.
      if (number == 0 || number + 1 == std::ssize(starts)) {
        result.middleCols(from - first, taken) = keptBlockAt(start)->middleCols(from - start, taken);
      } else {
        filterBlock(start, result.middleCols(from - first, taken));
      }
    });
    return result;
  }

 private:
  [[nodiscard]] Index blockEnd(Index start) const {
    const SampleRange segment = segments_.around(start);
    return std::min(start + step_, segment.first + segment.count);
  }

  void filterBlock(Index first, Eigen::Ref<Eigen::MatrixXf> block) const {
    const Index count = block.cols();
    Eigen::MatrixXf padded =
        readReflected(*input_, segments_.around(first), {first - half_, count + 2 * half_});
    if (std::ssize(rows_) < channels_) block = padded.middleCols(half_, count);
    if (convolution_.apply(padded, rows_, block)) return;
    const Eigen::MatrixXf original = padded.middleCols(half_, count);
    bridgeGaps(padded);
    convolution_.apply(padded, rows_, block);
    block = original.array().isFinite().select(block, original);
  }

  // The lock is not held while filtering, when this thread may take up another reader's work.
  std::shared_ptr<const Eigen::MatrixXf> keptBlockAt(Index first) const {
    if (const std::scoped_lock lock(mutex_); auto kept = blocks_.find(first)) return kept;
    Eigen::MatrixXf block(channels_, blockEnd(first) - first);
    filterBlock(first, block);
    const std::scoped_lock lock(mutex_);
    return blocks_.put(first, std::move(block));
  }

  SharedSamples input_;
  Segments segments_;
  std::vector<Index> rows_;
  Index channels_;
  Index half_;
  Index step_;
  Convolution convolution_;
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
  const std::vector<Biquad> sections = designCausalFilter(settings, header.samplingRate);
  requireMemory(
      400 * settings.timeConstant.value_or(0) * header.samplingRate * static_cast<double>(rows.size()),
      "The filter", "Shorten the time constant, or resample first.");
  const bool symmetric = settings.highPass || settings.lowPass || !settings.notches.empty();
  Stream result = wrapSamples(
      stream, [=, channels = std::ssize(header.channels)](SharedSamples input, Segments segments) {
        // The mains go first, or the symmetric filter would spread their onset backwards.
        if (!sections.empty()) input = causallyFiltered(std::move(input), segments, sections, rows);
        if (!symmetric) return input;
        return SharedSamples(
            std::make_shared<FilteredSamples>(std::move(input), std::move(segments), taps, rows, channels));
      });
  if (const auto seconds = settings.timeConstant)
    result.header.highPass = std::max(1 / (2 * std::numbers::pi * *seconds), header.highPass.value_or(0));
  if (const auto cut = settings.highCut)
    result.header.lowPass = std::min(*cut, header.lowPass.value_or(*cut));
  if (const auto high = settings.highPass)
    result.header.highPass = std::max(*high, result.header.highPass.value_or(0));
  if (const auto low = settings.lowPass)
    result.header.lowPass = std::min(*low, result.header.lowPass.value_or(*low));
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
  if (settings.timeConstant) parts.push_back(concat("time constant ", *settings.timeConstant, " s"));
  if (settings.highCut) parts.push_back(concat("high cut ", *settings.highCut, " Hz"));
  if (settings.mains) parts.push_back(concat("mains notch ", *settings.mains, " Hz"));
  return join(parts, ", ");
}

const Options<FilterSettings>& filterOptions() {
  const auto frequency = values::number(1e-3, 1e6, "Hz");
  static const Options<FilterSettings> options{
      declare({.id = "highpass", .title = "High-pass", .help = "Keep what lies above this frequency"},
              frequency, &FilterSettings::highPass),
      declare({.id = "lowpass", .title = "Low-pass", .help = "Keep what lies below this frequency"},
              frequency, &FilterSettings::lowPass),
      declare({.id = "notch", .title = "Notch", .help = "Remove these frequencies, such as 50,100,150"},
              values::numbers("HZ,…"), &FilterSettings::notches),
      declare({.id = "time-constant",
               .title = "Time constant",
               .help = "A causal high-pass with one pole, as in clinical amplifiers"},
              values::number(0.003, 30, "s"), &FilterSettings::timeConstant),
      declare({.id = "high-cut",
               .title = "High cut",
               .help = "A causal low-pass with two poles, which halves the power at this frequency"},
              values::number(1, 1e6, "Hz"), &FilterSettings::highCut),
      declare({.id = "mains",
               .title = "Mains notch",
               .help = "Remove this frequency and two harmonics with a causal notch, which never rings "
                       "before an onset"},
              values::number(10, 1000, "Hz"), &FilterSettings::mains)};
  return options;
}

Step filterStep() {
  return makeStep("filter", filterOptions(), filtered,
                  [](const FilterSettings& filter) { return "Filter: " + describeFilter(filter); });
}

}  // namespace sourcescope
