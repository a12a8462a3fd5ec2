#include "core/numeric/kernels.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <vector>

namespace sourcescope {

namespace {

constexpr int kEight = 8;
using Eight = float __attribute__((vector_size(4 * kEight)));

struct [[gnu::packed, gnu::may_alias]] UnalignedEight {
  Eight lanes;
};

// The compiler's own loop would end each column one float at a time, and add its lanes one by one.
template <int Components>
[[gnu::always_inline]] inline void storeWeightedForms(const float* columns, std::ptrdiff_t rows,
                                                      std::ptrdiff_t points, const float* weights,
                                                      float* forms) {
  constexpr int kEntries = Components * (Components + 1) / 2;
  constexpr std::ptrdiff_t kAhead = 2048;
  const std::ptrdiff_t whole = rows / kEight * kEight;
  // The last vector ends with the column, and gives no weight to the rows that it has in common with the one
  // before.
  Eight lastWeights = {};
  for (std::ptrdiff_t i = whole; i < rows; ++i) lastWeights[i - rows + kEight] = weights[i];
  for (std::ptrdiff_t point = 0; point < points; ++point, columns += Components * rows, forms += 6) {
    Eight sums[kEntries] = {};
    for (std::ptrdiff_t i = 0; i <= whole; i += kEight) {
      const float* first = columns + (i < whole ? i : rows - kEight);
      const Eight weight =
          i < whole ? reinterpret_cast<const UnalignedEight*>(weights + i)->lanes : lastWeights;
      __builtin_prefetch(columns + Components * i + kAhead);
      if constexpr (Components == 3) __builtin_prefetch(columns + Components * i + kAhead + 12);
#pragma GCC unroll 3
      for (int a = 0, entry = 0; a < Components; ++a) {
        const Eight weighted = weight * reinterpret_cast<const UnalignedEight*>(first + a * rows)->lanes;
#pragma GCC unroll 3
        for (int b = 0; b <= a; ++b)
          sums[entry++] += weighted * reinterpret_cast<const UnalignedEight*>(first + b * rows)->lanes;
      }
    }
#pragma GCC unroll 6
    for (int entry = 0; entry < 6; ++entry) {
      const Eight sum = entry < kEntries ? sums[entry % kEntries] : Eight{};
      forms[entry] = ((sum[0] + sum[4]) + (sum[1] + sum[5])) + ((sum[2] + sum[6]) + (sum[3] + sum[7]));
    }
  }
}

void storeShortForms(const float* columns, std::ptrdiff_t rows, int components, std::ptrdiff_t points,
                     const float* weights, float* forms) {
  std::fill_n(forms, 6 * points, 0.F);
  for (std::ptrdiff_t point = 0; point < points; ++point, columns += components * rows, forms += 6) {
    for (int a = 0, entry = 0; a < components; ++a) {
      for (int b = 0; b <= a; ++b, ++entry) {
        for (std::ptrdiff_t i = 0; i < rows; ++i)
          forms[entry] += weights[i] * columns[a * rows + i] * columns[b * rows + i];
      }
    }
  }
}

// exp(−2x) for x ≥ 0, in steps that the compiler can vectorise, as it cannot the library's.
[[gnu::always_inline]] inline float expOfMinusTwice(float x) {
  // Positive floats are ordered as their bits are, and integers compare without a branch.
  const float limited =
      std::bit_cast<float>(std::min(std::bit_cast<std::int32_t>(x), std::bit_cast<std::int32_t>(20.F)));
  const float exponent = -2.885390082F * limited;  // of 2
  const auto whole = static_cast<std::int32_t>(exponent - 0.5F);
  const float rest = 0.693147181F * (exponent - static_cast<float>(whole));
  const float series =
      1 + rest * (1 + rest * (0.5F + rest * (1.F / 6 +
                                             rest * (1.F / 24 + rest * (1.F / 120 + rest * (1.F / 720))))));
  return series * std::bit_cast<float>((whole + 127) << 23);
}

}  // namespace

SOURCESCOPE_VECTORISED
void weightedForms(const float* columns, std::ptrdiff_t rows, int components, std::ptrdiff_t points,
                   const float* weights, float* forms) {
  if (rows < kEight) return storeShortForms(columns, rows, components, points, weights, forms);
  if (components == 1) return storeWeightedForms<1>(columns, rows, points, weights, forms);
  if (components == 2) return storeWeightedForms<2>(columns, rows, points, weights, forms);
  storeWeightedForms<3>(columns, rows, points, weights, forms);
}

SOURCESCOPE_VECTORISED
void weightedSum(const float* columns, std::ptrdiff_t rows, int count, const float* weights, float* target) {
  const float first = weights[0];
  if (count == 1) {
#pragma omp simd
    for (std::ptrdiff_t i = 0; i < rows; ++i) target[i] = first * columns[i];
    return;
  }
  const float second = weights[1];
  const float third = weights[count - 1];
#pragma omp simd
  for (std::ptrdiff_t i = 0; i < rows; ++i) target[i] = first * columns[i] + second * columns[rows + i];
  if (count == 2) return;
#pragma omp simd
  for (std::ptrdiff_t i = 0; i < rows; ++i) target[i] += third * columns[2 * rows + i];
}

SOURCESCOPE_VECTORISED
void squashColumns(const float* values, std::ptrdiff_t rows, std::ptrdiff_t count, float* squashed,
                   double* contrasts, double* slopes) {
  // log 2 cosh y = |y| + log(1 + exp(−2|y|)). So many of the last terms share one logarithm of their product.
  constexpr std::ptrdiff_t kRun = 96;
  std::vector<float> sums(3 * rows);
  float* sizes = sums.data();
  float* products = sizes + rows;
  float* squares = products + rows;
  for (std::ptrdiff_t first = 0; first < count; first += kRun) {
    std::fill(sums.begin(), sums.end(), 0.F);
    std::fill_n(products, rows, 1.F);
    const std::ptrdiff_t last = std::min(count, first + kRun);
    for (std::ptrdiff_t column = first; column < last; ++column) {
      const float* in = values + column * rows;
      float* out = squashed + column * rows;
#pragma omp simd
      for (std::ptrdiff_t i = 0; i < rows; ++i) {
        const float size = std::abs(in[i]);
        const float small = expOfMinusTwice(size);
        const float tangent = (1 - small) / (1 + small);
        out[i] = std::copysign(tangent, in[i]);
        sizes[i] += size;
        products[i] *= 1 + small;
        squares[i] += tangent * tangent;
      }
    }
    for (std::ptrdiff_t i = 0; i < rows; ++i) {
      contrasts[i] += sizes[i] + std::log(static_cast<double>(products[i]));
      slopes[i] += static_cast<double>(last - first) - squares[i];
    }
  }
}

}  // namespace sourcescope
