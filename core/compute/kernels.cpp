#include "core/compute/kernels.h"

namespace sourcescope {

SOURCESCOPE_VECTORISED
void weightedForms(const float* columns, std::ptrdiff_t rows, int components, std::ptrdiff_t points,
                   const float* weights, float* forms) {
  for (std::ptrdiff_t point = 0; point < points; ++point, forms += 6) {
    const float* a = columns + point * components * rows;
    const float* b = a + rows;
    float aa = 0;
    float ab = 0;
    float bb = 0;
    float ac = 0;
    float bc = 0;
    float cc = 0;
#pragma omp simd reduction(+ : aa, ab, bb)
    for (std::ptrdiff_t i = 0; i < rows; ++i) {
      aa += weights[i] * a[i] * a[i];
      ab += weights[i] * a[i] * b[i];
      bb += weights[i] * b[i] * b[i];
    }
    if (components == 3) {
      const float* c = b + rows;
#pragma omp simd reduction(+ : ac, bc, cc)
      for (std::ptrdiff_t i = 0; i < rows; ++i) {
        ac += weights[i] * c[i] * a[i];
        bc += weights[i] * c[i] * b[i];
        cc += weights[i] * c[i] * c[i];
      }
    }
    forms[0] = aa;
    forms[1] = ab;
    forms[2] = bb;
    forms[3] = ac;
    forms[4] = bc;
    forms[5] = cc;
  }
}

SOURCESCOPE_VECTORISED
void weightedSum(const float* columns, std::ptrdiff_t rows, int count, const float* weights, float* target) {
  const float first = weights[0];
  const float second = weights[1];
  const float third = weights[count - 1];
#pragma omp simd
  for (std::ptrdiff_t i = 0; i < rows; ++i) target[i] = first * columns[i] + second * columns[rows + i];
  if (count == 2) return;
#pragma omp simd
  for (std::ptrdiff_t i = 0; i < rows; ++i) target[i] += third * columns[2 * rows + i];
}

SOURCESCOPE_VECTORISED
void multiplyPanel(const float* panel, std::ptrdiff_t inner, const float* three, float* product) {
  // Sixteen floats, in as many registers as this processor needs for them.
  using Lanes = float __attribute__((vector_size(2 * kPanelRows), aligned(4)));
  const auto* halves = reinterpret_cast<const Lanes*>(panel);
  Lanes sums[6] = {};
  for (std::ptrdiff_t k = 0; k < inner; ++k, halves += 2) {
#pragma GCC unroll 3
    for (int column = 0; column < 3; ++column) {
      sums[2 * column] += halves[0] * three[column * inner + k];
      sums[2 * column + 1] += halves[1] * three[column * inner + k];
    }
  }
#pragma GCC unroll 6
  for (int i = 0; i < 6; ++i) reinterpret_cast<Lanes*>(product)[i] = sums[i];
}

}  // namespace sourcescope
