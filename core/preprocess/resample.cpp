#include "core/preprocess/resample.h"

#include <cmath>
#include <numbers>

#include "core/base/schema.h"
#include "core/base/text.h"
#include "core/preprocess/segments.h"
#include "core/preprocess/steps.h"
#include "core/preprocess/trigger_codes.h"

namespace sourcescope {
namespace {

// In samples of the lower rate.
constexpr int kSincReach = 28;

double kaiserSinc(double distance) {
  constexpr int kFineness = 1024;
  static const std::vector<double> table = [] {
    constexpr double kBeta = 8.5;
    constexpr double kCutoff = 0.9 * std::numbers::pi;
    const auto bessel = [](double x) {
      double sum = 1;
      double term = 1;
      for (int k = 1; k < 30; ++k) sum += term *= x * x / (4.0 * k * k);
      return sum;
    };
    std::vector<double> values{kCutoff * bessel(kBeta)};
    for (int i = 1; i <= kSincReach * kFineness; ++i) {
      const double x = static_cast<double>(i) / kFineness;
      values.push_back(std::sin(kCutoff * x) / x *
                       bessel(kBeta * std::sqrt(1 - std::pow(x / kSincReach, 2))));
    }
    return values;
  }();
  const double place = std::abs(distance) * kFineness;
  const auto below = static_cast<size_t>(place);
  return below + 1 < table.size() ? std::lerp(table[below], table[below + 1], place - std::floor(place)) : 0;
}

class ResampledSamples : public Raw {
 public:
  ResampledSamples(SharedSamples input, Segments segments, double step, double inputRate,
                   std::vector<Index> triggers)
      : input_(std::move(input)),
        segments_(std::move(segments)),
        triggers_(std::move(triggers)),
        step_(step),
        inputRate_(inputRate),
        stretch_(std::max(step, 1.0)),
        reach_(std::lround(kSincReach * stretch_) + 1) {}

  [[nodiscard]] Index samples() const override {
    return std::max<Index>(std::min<Index>(input_->samples(), 1),
                           std::lround(static_cast<double>(input_->samples()) / step_));
  }

  [[nodiscard]] Eigen::MatrixXf read(Index first, Index count) const override {
    if (first < 0 || count < 0 || first + count > samples()) throw std::out_of_range("No such samples.");
    constexpr Index kMostInput = 16384;
    Eigen::MatrixXf result(input_->read(0, 0).rows(), count);
    for (Index done = 0; done < count;) {
      const Index start = nearestInput(first + done);
      const SampleRange segment = segments_.around(start);
      const Index limit = std::min(segment.first + segment.count, start + kMostInput);
      Index taken = 1;
      while (done + taken < count && nearestInput(first + done + taken) < limit) ++taken;
      const SampleRange span{start - reach_, nearestInput(first + done + taken - 1) - start + 2 * reach_ + 1};
      const Eigen::MatrixXf input = readReflected(*input_, segment, span);
      forEachBlock(taken, 256, {}, [&](Index from, Index some) {
        for (Index i = done + from; i < done + from + some; ++i)
          result.col(i) = interpolate(input, span.first, first + i);
      });
      const Index from = std::max(span.first, segment.first);
      const Index to = std::min(span.first + span.count, segment.first + segment.count);
      for (const Index row : triggers_) {
        const Eigen::VectorXf codes = input.row(row).segment(from - span.first, to - from);
        // An average of triggers, or an analogue line, holds no codes.
        if ((codes.array() == codes.array().round() && codes.array().abs() < 1e15F).all())
          result.row(row).segment(done, taken) = carriedCodes(codes, from, {first + done, taken});
      }
      done += taken;
    }
    return result;
  }

 private:
  [[nodiscard]] Index nearestInput(Index sample) const {
    return std::min<Index>(std::lround(static_cast<double>(sample) * step_), input_->samples() - 1);
  }

  // Every code gets a sample of its own, a little late if the one before has taken its place.
  [[nodiscard]] Eigen::VectorXf carriedCodes(const Eigen::VectorXf& codes, Index inputFirst,
                                             SampleRange wanted) const {
    constexpr Index kLongestDelay = 8;
    std::vector<TriggerRun> runs;
    for (Index i = 0; i < codes.size(); ++i) {
      if (i == 0 || codes[i] != codes[i - 1]) runs.push_back({inputFirst + i, 0, std::llround(codes[i])});
      ++runs.back().count;
    }
    joinStaircases(runs, inputRate_);
    const auto sampleOf = [&](const TriggerRun& run) {
      const auto at = static_cast<double>(run.first);
      return static_cast<Index>(step_ > 1 ? std::ceil((at + 0.5) / step_) - 1
                                          : std::ceil((at - 0.5) / step_));
    };
    Eigen::VectorXf carried = Eigen::VectorXf::Constant(wanted.count, codes[0]);
    Index taken = sampleOf(runs[0]);
    std::int64_t code = runs[0].code;
    Index filled = 0;
    const auto fillUpTo = [&](Index sample) {
      for (; filled < std::min(sample - wanted.first, wanted.count); ++filled)
        carried[filled] = static_cast<float>(code);
    };
    for (size_t i = 1; i < runs.size(); ++i) {
      const Index due = sampleOf(runs[i]);
      const Index sample = std::min(std::max(due, taken + 1), due + kLongestDelay);
      if (i + 1 < runs.size() && runs[i].code == 0 && sample >= sampleOf(runs[i + 1])) {
        // Two codes that each have a bit of their own are told apart without the zero between them.
        const std::int64_t next = runs[i + 1].code;
        if ((code & ~next) != 0 && (next & ~code) != 0) continue;
      }
      fillUpTo(sample);
      taken = sample;
      code = runs[i].code;
    }
    fillUpTo(wanted.first + wanted.count);
    return carried;
  }

  [[nodiscard]] Eigen::VectorXf interpolate(const Eigen::MatrixXf& input, Index inputFirst,
                                            Index sample) const {
    const Index centre = nearestInput(sample);
    const double offset = static_cast<double>(sample) * step_ - static_cast<double>(centre);
    const Index column = centre - inputFirst;
    // Differences from the nearest sample keep a large offset from costing precision.
    Eigen::VectorXf sum = Eigen::VectorXf::Zero(input.rows());
    double total = 0;
    for (Index i = -reach_; i <= reach_; ++i) {
      const double weight = kaiserSinc((static_cast<double>(i) - offset) / stretch_);
      sum += static_cast<float>(weight) * (input.col(column + i) - input.col(column));
      total += weight;
    }
    Eigen::VectorXf values = input.col(column) + sum / static_cast<float>(total);
    const Index covered = std::max<Index>(nearestInput(sample + 1) - centre, 1);
    for (const Index row : triggers_) values[row] = input.row(row).segment(column, covered).maxCoeff();
    return values;
  }

  SharedSamples input_;
  Segments segments_;
  std::vector<Index> triggers_;
  double step_;
  double inputRate_;
  double stretch_;
  Index reach_;
};

}  // namespace

Stream resampled(const Stream& stream, double rate) {
  const double step = stream.header.samplingRate / rate;
  if (step == 1) return stream;
  if (!(step >= 1e-2 && step <= 1e3)) {
    throw InputError(concat(rate, " Hz is too far from the recording's ", stream.header.samplingRate,
                            " Hz. Choose a rate from a thousandth of it to a hundred times it."));
  }
  std::vector<Index> triggers;
  for (Index row = 0; row < std::ssize(stream.header.channels); ++row) {
    if (stream.header.channels[row].type == ChannelType::Stim) triggers.push_back(row);
  }
  Stream result = wrapSamples(stream, [step, triggers, inputRate = stream.header.samplingRate](
                                          SharedSamples input, Segments segments) {
    return std::make_shared<ResampledSamples>(std::move(input), std::move(segments), step, inputRate,
                                              triggers);
  });
  result.header.samplingRate = rate;
  result.header.firstSample = std::lround(static_cast<double>(stream.header.firstSample) / step);
  if (step > 1 || stream.header.lowPass)
    result.header.lowPass = std::min(rate / 2, stream.header.lowPass.value_or(rate));
  return result;
}

Step resampleStep() {
  struct Settings {
    std::optional<double> rate;
  };
  return makeStep<Settings>(
      "resample",
      {declare({.id = "resample",
                .title = "Resample",
                .help = "The new sampling rate",
                .unset = "as recorded",
                .panel = "preprocess",
                .step = 50},
               values::number(1e-2, 1e6, "Hz"), &Settings::rate)},
      [](const Stream& stream, const Settings& settings) {
        return settings.rate ? resampled(stream, *settings.rate) : stream;
      },
      [](const Settings& settings) {
        return concat("Resampled to ", formatNumber(settings.rate.value_or(0), 6), " Hz");
      });
}

}  // namespace sourcescope
