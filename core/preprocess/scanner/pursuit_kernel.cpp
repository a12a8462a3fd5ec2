#include "core/preprocess/scanner/pursuit_kernel.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

#include "core/numeric/kernels.h"

namespace sourcescope::scanner {
namespace {

constexpr int kPursuitLanes = 16;

}  // namespace

// Row k of the scratch holds every atom's correlation with the k-th chosen atom, after Gram–Schmidt against
// those before it. Its entries at the chosen atoms are the Cholesky factor of their gram matrix.
SOURCESCOPE_VECTORISED
int pursue(const Pursuit& pursuit, float* correlations, float energy, int* atoms, float* weights) {
  const std::ptrdiff_t size = pursuit.size;
  float* rows = pursuit.scratch;
  float* inversePivots = rows + pursuit.mostAtoms * size;
  int count = 0;
  for (; energy > pursuit.bound && count < pursuit.mostAtoms; ++count) {
    // Positive floats are ordered as their bits are, and Clang vectorises only the maximum of integers.
    std::int32_t topBits = 0;
#pragma omp simd reduction(max : topBits)
    for (std::ptrdiff_t i = 0; i < size; ++i) {
      const auto bits = std::bit_cast<std::int32_t>(std::abs(correlations[i]));
      topBits = bits > topBits ? bits : topBits;
    }
    const auto top = std::bit_cast<float>(topBits);
    int atom = 0;
    for (int i = 0; i < pursuit.size; ++i) {
      const int candidate = std::abs(correlations[i]) == top ? i : 0;
      atom = candidate > atom ? candidate : atom;
    }
    float remainder = pursuit.gram[atom * size + atom];
    for (int k = 0; k < count; ++k) remainder -= rows[k * size + atom] * rows[k * size + atom];
    if (!(top > 0 && remainder > 1e-5F)) break;
    const float inverse = 1 / std::sqrt(remainder);
    const float weight = correlations[atom] * inverse;
    for (std::ptrdiff_t i = 0; i < size; i += kPursuitLanes) {
      std::array<float, kPursuitLanes> lanes{};
      std::copy_n(pursuit.gram + atom * size + i, kPursuitLanes, lanes.begin());
      for (int k = 0; k < count; ++k) {
        const float share = rows[k * size + atom];
#pragma omp simd
        for (int lane = 0; lane < kPursuitLanes; ++lane) lanes[lane] -= share * rows[k * size + i + lane];
      }
#pragma omp simd
      for (int lane = 0; lane < kPursuitLanes; ++lane) {
        rows[count * size + i + lane] = inverse * lanes[lane];
        correlations[i + lane] -= weight * (inverse * lanes[lane]);
      }
    }
    energy -= weight * weight;
    atoms[count] = atom;
    weights[count] = weight;
    inversePivots[count] = inverse;
  }
  for (int k = count - 1; k >= 0; --k) {
    for (int later = k + 1; later < count; ++later)
      weights[k] -= rows[k * size + atoms[later]] * weights[later];
    weights[k] *= inversePivots[k];
  }
  return count;
}

SOURCESCOPE_VECTORISED
void addAtoms(const float* dictionary, std::ptrdiff_t length, const int* atoms, const float* weights,
              int count, float* sum) {
  for (int k = 0; k < count; ++k) {
    const float* atom = dictionary + atoms[k] * length;
    const float weight = weights[k];
#pragma omp simd
    for (std::ptrdiff_t i = 0; i < length; ++i) sum[i] += weight * atom[i];
  }
}

}  // namespace sourcescope::scanner
