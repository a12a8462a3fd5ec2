#include "core/preprocess/scanner/gradient_period.h"

#include <numbers>
#include <span>

#include "core/numeric/fourier.h"

namespace sourcescope::scanner {
namespace {

// The correlation between the signal and its shifted self, each over the part that overlaps.
Eigen::VectorXf selfCorrelation(const Signal& signal, Index lags) {
  const Index size = fastFourierSize(signal.size() + lags);
  const Eigen::VectorXd sums =
      inverseRealFourier(realFourier(signal.cast<double>(), size).cwiseAbs2().cast<std::complex<double>>());
  Eigen::VectorXf correlation(lags);
  double head = sums[0];
  double tail = sums[0];
  for (Index lag = 0; lag < lags; ++lag) {
    correlation[lag] =
        static_cast<float>(sums[lag] / std::max(std::sqrt(std::abs(head * tail)), 0.1 * sums[0]));
    head -= std::pow(signal[signal.size() - 1 - lag], 2);
    tail -= std::pow(signal[lag], 2);
  }
  return correlation;
}

// A lag at which the signal repeats.
struct Repeat {
  double lag = 0;
  double mismatch = 0;

  // From 0 at a whole number of samples to 1 half way. What the amplifier has aliased repeats worse with it.
  [[nodiscard]] double offGrid() const { return std::pow(std::sin(std::numbers::pi * lag), 2); }
  [[nodiscard]] bool beats(const Repeat& other, double allowance = 0) const {
    return 1.02 * std::max(mismatch, 0.0) + 2e-5 + allowance < other.mismatch;
  }
};

// Without the lesser maxima that the echoes of a slice put beside each.
std::vector<Repeat> repeatsIn(const Eigen::VectorXf& correlation, Index last, double rate) {
  const double apart = 0.015 * rate;
  std::vector<Repeat> maxima;
  for (Index lag = kShiftReach + 1; lag < last; ++lag) {
    if (correlation[lag] > 0.4 && correlation[lag] > correlation[lag - 1] &&
        correlation[lag] >= correlation[lag + 1]) {
      const LocalMaximum maximum = refineMaximum(correlation, lag);
      if (maximum.value > 0.5 && maximum.place > apart) maxima.push_back({maximum.place, 1 - maximum.value});
    }
  }
  std::vector<Repeat> repeats;
  for (const Repeat& maximum : maxima) {
    const auto near = std::span(std::ranges::lower_bound(maxima, maximum.lag - apart, {}, &Repeat::lag),
                                std::ranges::upper_bound(maxima, maximum.lag + apart, {}, &Repeat::lag));
    if (&*std::ranges::min_element(near, {}, &Repeat::mismatch) == &maximum) repeats.push_back(maximum);
  }
  return repeats;
}

// The repeats at all multiples of `base` below `last`; none if one is missing.
std::vector<Repeat> multiplesOf(const Repeat& base, const std::vector<Repeat>& repeats, Index last) {
  constexpr double kSlack = 1.5;
  std::vector<Repeat> multiples{base};
  while (multiples.back().lag + base.lag + 2 * kSlack < static_cast<double>(last)) {
    const double wanted = multiples.back().lag + base.lag;
    const auto next = std::ranges::lower_bound(repeats, wanted - kSlack, {}, &Repeat::lag);
    if (next == repeats.end() || next->lag > wanted + kSlack) return {};
    multiples.push_back(*next);
  }
  return multiples;
}

// Whether each multiple repeats better than the lags around it, but for those that fit the samples better.
bool standsOut(const std::vector<Repeat>& multiples, const std::vector<Repeat>& repeats) {
  const double reach = 0.7 * multiples.front().lag;
  return std::ranges::all_of(multiples, [&](const Repeat& own) {
    return std::ranges::all_of(repeats, [&](const Repeat& rival) {
      const bool favoured = rival.offGrid() < own.offGrid() - 0.002 && rival.mismatch > own.mismatch - 0.2;
      return rival.lag == own.lag || std::abs(rival.lag - own.lag) > reach || favoured || own.beats(rival);
    });
  });
}

// Whether fewer slices repeat worse than `volume`, by more than their fit to the samples can explain.
bool slicesDiffer(const Repeat& volume, const std::vector<Repeat>& slices) {
  const auto [best, worst] = std::ranges::minmax(slices, {}, &Repeat::mismatch);
  const double aliasing = 4 * (worst.mismatch - best.mismatch);
  return std::ranges::any_of(slices, [&](const Repeat& fewer) {
    return fewer.lag < volume.lag &&
           volume.beats(fewer, aliasing * std::max(fewer.offGrid() - volume.offGrid(), 0.0));
  });
}

}  // namespace

bool soundsLikeGradients(const Signal& steps, double rate) {
  const Index size = fastFourierSize(steps.size());
  const Eigen::VectorXd power = realFourier(steps.cast<double>(), size).cwiseAbs2();
  // Of the steps, and of the signal itself: a calibration's square wave has sharp steps, but is slow.
  Eigen::Array2d all = Eigen::Array2d::Zero();
  Eigen::Array2d fast = all;
  for (Index i = 0; i < power.size(); ++i) {
    const double frequency = static_cast<double>(i) * rate / static_cast<double>(size);
    if (frequency < 2) continue;
    const Eigen::Array2d part(power[i], power[i] / (frequency * frequency));
    const bool mains =
        std::abs(std::remainder(frequency, 50)) < 0.3 || std::abs(std::remainder(frequency, 60)) < 0.3;
    all += part;
    if (frequency >= 35 && !(mains && frequency < 400)) fast += part;
  }
  return fast[0] > 0.3 * all[0] && fast[1] > 0.15 * all[1];
}

std::optional<GradientPeriod> findGradientPeriod(const Signal& steps, double rate) {
  constexpr double kLongestSlice = 0.25;
  constexpr double kShortestTemplate = 0.5;
  constexpr double kLongest = 12;
  const Index last = std::min<Index>(std::lround(kLongest * rate), steps.size() / 3);
  const Index first = std::max<Index>(std::lround(kShortestTemplate * rate) - 2, kShiftReach + 1);
  if (last <= first + 2 * kShiftReach || !soundsLikeGradients(steps, rate)) return std::nullopt;
  const std::vector<Repeat> repeats = repeatsIn(selfCorrelation(steps, last + kShiftReach + 2), last, rate);
  const auto longer = std::span(
      std::ranges::lower_bound(repeats, static_cast<double>(first), {}, &Repeat::lag), repeats.end());
  if (longer.empty()) return std::nullopt;
  const double best = std::ranges::min(longer, {}, &Repeat::mismatch).mismatch;
  if (best > 0.25) return std::nullopt;
  // Slices go on through the volumes only if no pause parts these.
  std::vector<Repeat> slices;
  for (const Repeat& repeat : repeats) {
    if (repeat.lag < kLongestSlice * rate) {
      if (slices.empty()) slices = multiplesOf(repeat, repeats, last);
      continue;
    }
    const std::vector<Repeat> multiples = multiplesOf(repeat, repeats, last);
    if (repeat.mismatch <= 0.25 && !multiples.empty() && standsOut(multiples, repeats) &&
        (slices.empty() || slicesDiffer(repeat, slices)))
      return GradientPeriod{repeat.lag};
  }
  GradientPeriod period{std::ranges::find_if(longer, [&](const Repeat& repeat) {
                          return repeat.mismatch <= 1.5 * std::max(best, 0.0) + 2e-3;
                        })->lag};
  if (!slices.empty()) period.slice = slices.back().lag / static_cast<double>(slices.size());
  return period;
}

}  // namespace sourcescope::scanner
