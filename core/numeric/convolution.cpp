#include "core/numeric/convolution.h"

#include <algorithm>
#include <array>
#include <memory>
#include <numbers>
#include "core/numeric/fourier.h"
#include "core/numeric/kernels.h"

namespace sourcescope {

namespace {

constexpr int kLanes = 8;

// One sample of sixteen channels. The filter is real, so real and imaginary parts never mix in the end.
struct alignas(64) WideSample {
  std::array<double, 2 * kLanes> values;
};

struct WideLane {
  double real, imaginary;

  [[gnu::always_inline]] WideLane operator+(WideLane other) const {
    return {real + other.real, imaginary + other.imaginary};
  }
  [[gnu::always_inline]] WideLane operator-(WideLane other) const {
    return {real - other.real, imaginary - other.imaginary};
  }
  [[gnu::always_inline]] WideLane operator*(WideLane other) const {
    return {real * other.real - imaginary * other.imaginary, real * other.imaginary + imaginary * other.real};
  }
  [[gnu::always_inline]] WideLane operator*(double gain) const { return {gain * real, gain * imaginary}; }
  [[nodiscard, gnu::always_inline]] WideLane timesI() const { return {-imaginary, real}; }
};

template <typename Change>
[[gnu::always_inline]] inline void changeLanes(double* __restrict a, double* __restrict b,
                                               double* __restrict c, double* __restrict d, Change change) {
#pragma GCC unroll 1
  for (int i = 0; i < kLanes; ++i) {
    WideLane w{a[i], a[i + kLanes]};
    WideLane x{b[i], b[i + kLanes]};
    WideLane y{c[i], c[i + kLanes]};
    WideLane z{d[i], d[i + kLanes]};
    change(w, x, y, z);
    a[i] = w.real;
    a[i + kLanes] = w.imaginary;
    b[i] = x.real;
    b[i + kLanes] = x.imaginary;
    c[i] = y.real;
    c[i + kLanes] = y.imaginary;
    d[i] = z.real;
    d[i + kLanes] = z.imaginary;
  }
}

// Calls `change` with one lane of four samples that lie `step` apart, for each lane.
template <typename Change>
[[gnu::always_inline]] inline void changeFour(WideSample* first, Index step, Change change) {
  changeLanes(first[0].values.data(), first[step].values.data(), first[2 * step].values.data(),
              first[3 * step].values.data(), change);
}

// The transform of four values, in bit-reversed order.
[[gnu::always_inline]] inline void splitFour(WideLane& a, WideLane& b, WideLane& c, WideLane& d) {
  const WideLane even = a + c;
  const WideLane odd = b + d;
  const WideLane cosine = a - c;
  const WideLane sine = (b - d).timesI();
  a = even + odd;
  b = even - odd;
  c = cosine - sine;
  d = cosine + sine;
}

[[gnu::always_inline]] inline void joinFour(WideLane& a, WideLane& b, WideLane& c, WideLane& d) {
  const WideLane even = a + b;
  const WideLane odd = a - b;
  const WideLane cosine = c + d;
  const WideLane sine = (c - d).timesI();
  a = even + cosine;
  b = odd + sine;
  c = even - cosine;
  d = odd - sine;
}

// One step of the transform, its four quarters filtered in turn, and that step undone. Quarters need half as
// many passes through memory as halves do.
SOURCESCOPE_VECTORISED
void convolveWide(WideSample* samples, Index size, const std::complex<double>* turns, Index stride,
                  const double* gains) {
  const Index quarter = size / 4;
  const auto turn = [&](Index k, double sign) {
    return WideLane{turns[k * stride].real(), sign * turns[k * stride].imag()};
  };
  for (Index k = 0; k < quarter; ++k) {
    changeFour(
        samples + k, quarter,
        [ one = turn(k, 1), two = turn(2 * k, 1), three = turn(3 * k, 1) ](
            WideLane & a, WideLane & b, WideLane & c, WideLane & d) __attribute__((always_inline)) {
          splitFour(a, b, c, d);
          b = b * two;
          c = c * one;
          d = d * three;
        });
  }
  for (Index first = 0; first < size; first += std::max<Index>(quarter, 4)) {
    const double* own = gains + first;
    if (quarter > 4) {
      convolveWide(samples + first, quarter, turns, 4 * stride, own);
    } else if (quarter == 4) {
      changeFour(
          samples + first, 1,
          [g = std::array{own[0], own[1], own[2], own[3]}](WideLane & a, WideLane & b, WideLane & c,
                                                           WideLane & d) __attribute__((always_inline)) {
            splitFour(a, b, c, d);
            a = a * g[0];
            b = b * g[1];
            c = c * g[2];
            d = d * g[3];
            joinFour(a, b, c, d);
          });
    } else {
      changeFour(
          samples + first, 1,
          [g = std::array{own[0], own[1], own[2], own[3]}](WideLane & a, WideLane & b, WideLane & c,
                                                           WideLane & d) __attribute__((always_inline)) {
            const WideLane firstSum = (a + b) * g[0];
            const WideLane firstDifference = (a - b) * g[1];
            const WideLane secondSum = (c + d) * g[2];
            const WideLane secondDifference = (c - d) * g[3];
            a = firstSum + firstDifference;
            b = firstSum - firstDifference;
            c = secondSum + secondDifference;
            d = secondSum - secondDifference;
          });
    }
  }
  for (Index k = 0; k < quarter; ++k) {
    changeFour(
        samples + k, quarter,
        [ one = turn(k, -1), two = turn(2 * k, -1), three = turn(3 * k, -1) ](
            WideLane & a, WideLane & b, WideLane & c, WideLane & d) __attribute__((always_inline)) {
          b = b * two;
          c = c * one;
          d = d * three;
          joinFour(a, b, c, d);
        });
  }
}

// A channel's entry of `gaps` becomes NaN if any of its samples is not finite.
SOURCESCOPE_VECTORISED
void measureChannels(const float* columns, Index rows, Index count, float* peaks, float* gaps) {
  for (Index column = 0; column < count; ++column, columns += rows) {
#pragma omp simd
    for (Index i = 0; i < rows; ++i) {
      const float size = std::abs(columns[i]);
      const float peak = peaks[i];
      peaks[i] = size > peak ? size : peak;
      gaps[i] += 0 * size;
    }
  }
}

// `count` neighbouring channels, from columns that are `stride` apart, into the lanes from `lane` on.
SOURCESCOPE_VECTORISED
void widenChannels(const float* columns, Index stride, const double* scales, std::span<WideSample> samples,
                   Index lane, Index count) {
  for (WideSample& sample : samples) {
    double* values = sample.values.data() + lane;
#pragma omp simd
    for (Index i = 0; i < count; ++i) values[i] = scales[i] * columns[i];
    columns += stride;
  }
}

SOURCESCOPE_VECTORISED
void narrowChannels(float* columns, Index stride, const float* scales, std::span<const WideSample> samples,
                    Index lane, Index count) {
  for (const WideSample& sample : samples) {
    const double* values = sample.values.data() + lane;
#pragma omp simd
    for (Index i = 0; i < count; ++i) columns[i] = static_cast<float>(scales[i] * values[i]);
    columns += stride;
  }
}

}  // namespace

Convolution::Convolution(const Eigen::VectorXd& taps, Index size) : half_(taps.size() / 2), gains_(size) {
  Eigen::VectorXd centred = Eigen::VectorXd::Zero(size);
  centred.head(half_ + 1) = taps.tail(half_ + 1);
  centred.tail(half_) = taps.head(half_);
  const Eigen::VectorXcd response = realFourier(centred, size);
  for (Index place = 0; place < size; ++place) {
    Index frequency = 0;
    for (Index bit = 1; bit < size; bit *= 2) frequency = 2 * frequency + ((place & bit) != 0 ? 1 : 0);
    gains_[place] = response[std::min(frequency, size - frequency)].real() / static_cast<double>(size);
  }
  for (Index k = 0; k < 3 * size / 4; ++k)
    turns_.push_back(
        std::polar(1.0, -2 * std::numbers::pi * static_cast<double>(k) / static_cast<double>(size)));
}

bool Convolution::apply(const Eigen::MatrixXf& padded, std::span<const Index> rows,
                        Eigen::Ref<Eigen::MatrixXf> result) const {
  // Tesla must not drown in the rounding of the volts that share its complex number.
  Eigen::ArrayXf peaks = Eigen::ArrayXf::Zero(padded.rows());
  Eigen::ArrayXf gaps = peaks;
  measureChannels(padded.data(), padded.rows(), padded.cols(), peaks.data(), gaps.data());
  if (!gaps(rows).isZero(0)) return false;
  const Eigen::ArrayXd scales = (peaks > 0).select(peaks.cast<double>().inverse(), 0);
  forEachBlock(std::ssize(rows), 2 * kLanes, {}, [&](Index first, Index count) {
    const Index* own = &rows[first];
    // NOLINTNEXTLINE(modernize-avoid-c-arrays): a vector would first fill it
    const auto room = std::make_unique_for_overwrite<WideSample[]>(gains_.size());
    const std::span samples(room.get(), gains_.size());
    std::ranges::fill(samples.subspan(count == 2 * kLanes ? padded.cols() : 0), WideSample{});
    const auto forEachRun = [&](const auto& move) {
      for (Index lane = 0, end = 1; lane < count; lane = end++) {
        while (end < count && own[end] == own[end - 1] + 1) ++end;
        move(own[lane], lane, end - lane);
      }
    };
    forEachRun([&](Index row, Index lane, Index length) {
      widenChannels(padded.data() + row, padded.rows(), &scales[row], samples.first(padded.cols()), lane,
                    length);
    });
    convolveWide(samples.data(), std::ssize(samples), turns_.data(), 1, gains_.data());
    forEachRun([&](Index row, Index lane, Index length) {
      narrowChannels(result.data() + row, result.outerStride(), &peaks[row],
                     samples.subspan(half_, result.cols()), lane, length);
    });
  });
  return true;
}

}  // namespace sourcescope
