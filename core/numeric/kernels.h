#pragma once

#include <cstddef>

/// Compiles a function for each x86 vector width; the loader picks the one that the processor has. GCC moves
/// a vector type that is wider than the registers through memory, at a twentieth of the speed. So leave the
/// width to the compiler, or write for each as tile_products.cpp does.
///
/// Only glibc's loader can pick, and no Clang before 23 has been tried with it. Elsewhere the function has
/// the width that every processor of its kind has, which on ARM is NEON's.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_THREAD__) && \
    (!defined(__clang__) || __clang_major__ >= 23)
#define SOURCESCOPE_VECTORISED [[gnu::target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")]]
#else
#define SOURCESCOPE_VECTORISED
#endif

namespace sourcescope {

/// For each of `points` consecutive blocks L of `rows` × `components` (1 to 3) floats, writes the six
/// entries (00, 01, 11, 02, 12, 22) of Lᵀ diag(weights) L to `forms`.
void weightedForms(const float* columns, std::ptrdiff_t rows, int components, std::ptrdiff_t points,
                   const float* weights, float* forms);

/// `target` = the sum of `count` (1 to 3) consecutive `columns` of `rows` floats, each times its weight.
void weightedSum(const float* columns, std::ptrdiff_t rows, int count, const float* weights, float* target);

/// Writes tanh y for `count` consecutive columns of `rows` values y. For each row it adds the sum of
/// log 2 cosh y to `contrasts`, and that of 1 − tanh² y to `slopes`.
void squashColumns(const float* values, std::ptrdiff_t rows, std::ptrdiff_t count, float* squashed,
                   double* contrasts, double* slopes);

}  // namespace sourcescope
