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

}  // namespace sourcescope
