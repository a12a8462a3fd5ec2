#include "core/preprocess/causal_filter.h"

#include <complex>
#include <mutex>
#include <numbers>

#include "core/base/cache.h"
#include "core/base/text.h"

namespace sourcescope {
namespace {

// Of a notch, between the frequencies whose power it halves. Mains that start or swell then die away within a
// tenth of a second, and the EEG below 40 Hz is left as it is.
constexpr double kNotchWidth = 6;
constexpr double kSettled = 1e-6;

void requireRoomFor(std::string_view what, double frequency, double rate) {
  if (frequency < rate / 2) return;
  throw InputError(concat("A ", what, " at ", frequency, " Hz is not possible at a sampling rate of ", rate,
                          " Hz. Choose one below ", rate / 2, " Hz."));
}

// The bilinear transform moves frequencies, so they are moved the other way first.
double prewarped(double frequency, double rate) {
  return std::tan(std::numbers::pi * frequency / rate);
}

Index samplesToSettle(const std::vector<Biquad>& sections) {
  double slowest = 0.5;
  for (const Biquad& section : sections) {
    const auto root = std::sqrt(std::complex(section.a1 * section.a1 - 4 * section.a2));
    slowest = std::max({slowest, std::abs(-section.a1 + root) / 2, std::abs(-section.a1 - root) / 2});
  }
  return std::lround(std::ceil(std::log(kSettled) / std::log(slowest)));
}

// In blocks at fixed places, each with a run-up of its own, so that a sample does not depend on how it was
// asked for.
class CausalSamples : public Raw {
 public:
  CausalSamples(SharedSamples input, Segments segments, std::vector<Biquad> sections, std::vector<Index> rows)
      : input_(std::move(input)),
        segments_(std::move(segments)),
        sections_(std::move(sections)),
        rows_(std::move(rows)),
        runUp_(samplesToSettle(sections_)),
        step_(std::max<Index>(2 * runUp_, 2048)) {}

  [[nodiscard]] Index samples() const override { return input_->samples(); }

  [[nodiscard]] Eigen::MatrixXf read(Index first, Index count) const override {
    if (count <= 0 || first < 0 || first + count > samples()) return input_->read(first, count);
    Eigen::MatrixXf result;
    for (Index at = first; at < first + count;) {
      const Index start = at - (at - segments_.around(at).first) % step_;
      const auto block = blockAt(start);
      if (at == first) result.resize(block->rows(), count);
      const Index taken = std::min(start + block->cols(), first + count) - at;
      result.middleCols(at - first, taken) = block->middleCols(at - start, taken);
      at += taken;
    }
    return result;
  }

 private:
  std::shared_ptr<const Eigen::MatrixXf> blockAt(Index first) const {
    if (const std::scoped_lock lock(mutex_); auto kept = blocks_.find(first)) return kept;
    const SampleRange segment = segments_.around(first);
    const Index from = std::max(segment.first, first - runUp_);
    const Index end = std::min(first + step_, segment.first + segment.count);
    Eigen::MatrixXf samples = input_->read(from, end - from);
    filter(samples);
    const std::scoped_lock lock(mutex_);
    return blocks_.put(first, samples.rightCols(end - first));
  }

  // As if the first sample had always been there, so that an offset makes no step. NaN stays where it is, and
  // the filter sees the last number in its place.
  void filter(Eigen::MatrixXf& samples) const {
    const Index count = std::ssize(rows_);
    Eigen::ArrayXd start(count);
    for (Index i = 0; i < count; ++i) {
      const auto row = samples.row(rows_[i]);
      const auto finite = std::find_if(row.begin(), row.end(), [](float x) { return std::isfinite(x); });
      start[i] = finite == row.end() ? 0 : *finite;
    }
    double steadyGain = 1;
    for (const Biquad& s : sections_) steadyGain *= (s.b0 + s.b1 + s.b2) / (1 + s.a1 + s.a2);
    Eigen::ArrayXXd state = Eigen::ArrayXXd::Zero(count, 2 * std::ssize(sections_));
    Eigen::ArrayXd held = Eigen::ArrayXd::Zero(count);
    Eigen::ArrayXd in(count);
    Eigen::ArrayXd out(count);
    for (auto sample : samples.colwise()) {
      for (Index i = 0; i < count; ++i) {
        if (std::isfinite(sample[rows_[i]])) held[i] = sample[rows_[i]] - start[i];
      }
      in = held;
      Index column = 0;
      for (const Biquad& s : sections_) {
        out = s.b0 * in + state.col(column);
        state.col(column) = s.b1 * in - s.a1 * out + state.col(column + 1);
        state.col(column + 1) = s.b2 * in - s.a2 * out;
        in.swap(out);
        column += 2;
      }
      for (Index i = 0; i < count; ++i) {
        if (std::isfinite(sample[rows_[i]]))
          sample[rows_[i]] = static_cast<float>(in[i] + steadyGain * start[i]);
      }
    }
  }

  SharedSamples input_;
  Segments segments_;
  std::vector<Biquad> sections_;
  std::vector<Index> rows_;
  Index runUp_;
  Index step_;
  mutable std::mutex mutex_;
  mutable Cache<Index, Eigen::MatrixXf, 4> blocks_;
};

}  // namespace

std::vector<Biquad> designCausalFilter(const FilterSettings& settings, double rate) {
  std::vector<Biquad> sections;
  if (const auto seconds = settings.timeConstant) {
    const double edge = 1 / (2 * std::numbers::pi * *seconds);
    requireRoomFor("time constant with its edge", edge, rate);
    if (edge >= settings.highCut.value_or(rate))
      throw InputError(
          "The time constant's edge is not below the high cut, so little would pass. Lengthen it.");
    const double k = prewarped(edge, rate);
    sections.push_back({1 / (1 + k), -1 / (1 + k), 0, (k - 1) / (k + 1), 0});
  }
  if (const auto edge = settings.highCut) {
    requireRoomFor("high cut", *edge, rate);
    const double k = prewarped(*edge, rate);
    const double scale = 1 / (1 + std::numbers::sqrt2 * k + k * k);
    sections.push_back({k * k * scale, 2 * k * k * scale, k * k * scale, 2 * (k * k - 1) * scale,
                        (1 - std::numbers::sqrt2 * k + k * k) * scale});
  }
  if (const auto mains = settings.mains) {
    requireRoomFor("notch", *mains, rate);
    const double gain = 1 / (1 + prewarped(std::min(kNotchWidth, *mains / 4), rate));
    for (int harmonic = 1; harmonic <= 3 && (harmonic == 1 || harmonic * *mains + 1 < rate / 2); ++harmonic) {
      const double middle = -2 * gain * std::cos(2 * std::numbers::pi * harmonic * *mains / rate);
      sections.push_back({gain, middle, gain, middle, 2 * gain - 1});
    }
  }
  return sections;
}

SharedSamples causallyFiltered(SharedSamples input, Segments segments, std::vector<Biquad> sections,
                               std::vector<Index> rows) {
  return std::make_shared<CausalSamples>(std::move(input), std::move(segments), std::move(sections),
                                         std::move(rows));
}

}  // namespace sourcescope
