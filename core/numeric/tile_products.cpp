#include "core/numeric/tile_products.h"

#include <algorithm>

// On Windows, GCC spills wide vectors to a stack that it has not aligned for them (GCC bug 54412).
#if defined(__x86_64__) && (!defined(_WIN32) || defined(__clang__))
#define SOURCESCOPE_WIDE_TILES
#endif

namespace sourcescope {

namespace {

using std::ptrdiff_t;

template <int Width>
struct Registers;
template <>
struct Registers<4> {
  using Lanes = float __attribute__((vector_size(16)));
  static constexpr int kHighestTile = 2;
};
template <>
struct Registers<8> {
  using Lanes = float __attribute__((vector_size(32)));
  static constexpr int kHighestTile = 2;
};
template <>
struct Registers<16> {
  using Lanes = float __attribute__((vector_size(64)));
  static constexpr int kHighestTile = 4;
};

// A vector at any address. An alias cannot say that: compilers drop its alignment in `auto` and templates.
template <int Width>
struct [[gnu::packed, gnu::may_alias]] Unaligned {
  typename Registers<Width>::Lanes lanes;
};

// Whole points of one, two or three components, and with its height all the registers that there are.
constexpr int kTileColumns = 6;

// `Height` vectors by six columns of a product.
template <int Width, int Height>
struct Tile {
  using Lanes = typename Registers<Width>::Lanes;

  // Adds the terms `from` to `to` of `left` (a column every `leftStep`) times the six `right` (an entry every
  // `rightStep`). The vectors above `Top` are left out.
  template <int Top = 0>
  [[gnu::always_inline]] void add(const float* left, ptrdiff_t leftStep, const float* const* right,
                                  ptrdiff_t rightStep, ptrdiff_t from, ptrdiff_t to) {
    for (ptrdiff_t k = from; k < to; ++k) {
      const auto* vectors = reinterpret_cast<const Unaligned<Width>*>(left + k * leftStep);
#pragma GCC unroll 6
      for (int column = 0; column < kTileColumns; ++column) {
        const float factor = right[column][k * rightStep];
#pragma GCC unroll 4
        for (int i = Top; i < Height; ++i) sums[column][i] += vectors[i].lanes * factor;
      }
    }
  }

  // The same for the rows from `row` on of a triangular `left`, whose vectors end one after the other.
  template <int Top = 0>
  [[gnu::always_inline]] void addLower(const float* lower, ptrdiff_t rows, ptrdiff_t row,
                                       const float* const* right) {
    const ptrdiff_t diagonal = row + ptrdiff_t{Top} * Width;
    add<Top>(lower + row, paddedRows(rows), right, 1, Top == 0 ? 0 : diagonal,
             std::min(rows, diagonal + Width));
    if constexpr (Top + 1 < Height) addLower<Top + 1>(lower, rows, row, right);
  }

  Lanes sums[kTileColumns][Height] = {};
};

// Rows from `row` on, as many vectors as are left up to `Height`, of the six columns from `column`.
template <int Width, int Height>
[[gnu::always_inline]] inline void addGramTile(const ColumnSpan& a, ptrdiff_t row, ptrdiff_t end,
                                               ptrdiff_t column, float* sum) {
  if constexpr (Height > 1) {
    if (end - row < Height * Width) return addGramTile<Width, Height - 1>(a, row, end, column, sum);
  }
  const float* right[kTileColumns];
  for (int c = 0; c < kTileColumns; ++c) right[c] = a.first + std::min(column + c, a.rows - 1);
  Tile<Width, Height> tile;
  tile.add(a.first + row, a.stride, right, a.stride, 0, a.count);
#pragma GCC unroll 6
  for (int c = 0; c < kTileColumns; ++c) {
    if (column + c >= a.rows) break;
    auto* target = reinterpret_cast<Unaligned<Width>*>(sum + (column + c) * a.rows + row);
#pragma GCC unroll 4
    for (int i = 0; i < Height; ++i) target[i].lanes += tile.sums[c][i];
  }
}

template <int Width>
[[gnu::always_inline]] inline void addGramTiles(const ColumnSpan& a, float* sum,
                                                std::span<const float> upcoming) {
  constexpr int kHeight = Registers<Width>::kHighestTile;
  constexpr size_t kFetchedByATile = size_t{8} * kHeight * Width;
  size_t fetched = 0;
  // A strip of rows stays in the first cache while its columns go by.
  for (ptrdiff_t end = a.rows; end > 0; end -= kHeight * Width) {
    for (ptrdiff_t column = 0; column < end; column += kTileColumns) {
      const ptrdiff_t row = std::max(end - kHeight * Width, column / Width * Width);
      addGramTile<Width, kHeight>(a, row, end, column, sum);
      for (const size_t last = std::min(upcoming.size(), fetched + kFetchedByATile); fetched < last;
           fetched += 16)
        __builtin_prefetch(&upcoming[fetched], 0, 2);
    }
  }
}

// Adds the products between each point's columns, over the rows from `row` to `end` of C L.
template <int Width, int Height, int Components>
[[gnu::always_inline]] inline void addFormTile(const float* lower, ptrdiff_t rows, ptrdiff_t row,
                                               ptrdiff_t end, const float* const* columns,
                                               typename Registers<Width>::Lanes* products) {
  if constexpr (Height > 1) {
    if (end - row < Height * Width)
      return addFormTile<Width, Height - 1, Components>(lower, rows, row, end, columns, products);
  }
  Tile<Width, Height> tile;
  tile.addLower(lower, rows, row, columns);
#pragma GCC unroll 6
  for (int a = 0; a < kTileColumns; ++a) {
#pragma GCC unroll 3
    for (int b = a / Components * Components; b <= a; ++b, ++products) {
#pragma GCC unroll 4
      for (int i = 0; i < Height; ++i) *products += tile.sums[a][i] * tile.sums[b][i];
    }
  }
}

template <int Width, int Components>
[[gnu::always_inline]] inline void storeFormTiles(const float* lower, const ColumnSpan& span, float* forms) {
  constexpr int kHeight = Registers<Width>::kHighestTile;
  constexpr int kEntries = Components * (Components + 1) / 2;
  for (ptrdiff_t first = 0; first < span.count; first += kTileColumns) {
    const float* columns[kTileColumns];
    for (int c = 0; c < kTileColumns; ++c)
      columns[c] = span.first + std::min(first + c, span.count - 1) * span.stride;
    typename Registers<Width>::Lanes products[kTileColumns / Components * kEntries] = {};
    for (ptrdiff_t end = paddedRows(span.rows); end > 0; end -= kHeight * Width) {
      const ptrdiff_t row = std::max<ptrdiff_t>(0, end - kHeight * Width);
      addFormTile<Width, kHeight, Components>(lower, span.rows, row, end, columns, products);
      if (first + ptrdiff_t{2} * kTileColumns > span.count) continue;
      for (const float* column : columns) {
        for (ptrdiff_t i = row; i < std::min(end, span.rows); i += 16)
          __builtin_prefetch(column + kTileColumns * span.stride + i);
      }
    }
    const ptrdiff_t points = std::min<ptrdiff_t>(kTileColumns, span.count - first) / Components;
    for (ptrdiff_t point = 0; point < points; ++point, forms += 6) {
      std::fill_n(forms, 6, 0.F);
      for (int entry = 0; entry < kEntries; ++entry) {
        const auto* lanes = reinterpret_cast<const float*>(&products[point * kEntries + entry]);
        float total = 0;
#pragma omp simd reduction(+ : total)
        for (int lane = 0; lane < Width; ++lane) total += lanes[lane];
        forms[entry] = total;
      }
    }
  }
}

template <int Width>
[[gnu::always_inline]] inline void storeForms(const float* lower, const ColumnSpan& span, int components,
                                              float* forms) {
  if (components == 1) return storeFormTiles<Width, 1>(lower, span, forms);
  if (components == 2) return storeFormTiles<Width, 2>(lower, span, forms);
  storeFormTiles<Width, 3>(lower, span, forms);
}

template <int Width>
[[gnu::always_inline]] inline void multiplyPanelTiles(const float* panel, ptrdiff_t inner, const float* three,
                                                      float* product) {
  using Lanes = typename Registers<Width>::Lanes;
  constexpr ptrdiff_t kHeight = std::min(4, kPanelRows / Width);
  for (ptrdiff_t row = 0; row < kPanelRows; row += kHeight * Width) {
    Lanes sums[3][kHeight] = {};
    for (ptrdiff_t k = 0; k < inner; ++k) {
      const auto* vectors = reinterpret_cast<const Unaligned<Width>*>(panel + k * kPanelRows + row);
#pragma GCC unroll 4
      for (int i = 0; i < kHeight; ++i) {
#pragma GCC unroll 3
        for (int column = 0; column < 3; ++column)
          sums[column][i] += vectors[i].lanes * three[column * inner + k];
      }
    }
#pragma GCC unroll 3
    for (ptrdiff_t column = 0; column < 3; ++column) {
#pragma GCC unroll 4
      for (int i = 0; i < kHeight; ++i)
        reinterpret_cast<Unaligned<Width>*>(product + column * kPanelRows + row)[i].lanes = sums[column][i];
    }
  }
}

#if defined(SOURCESCOPE_WIDE_TILES)
[[gnu::target("avx512f,fma")]] void multiplyPanel16(const float* panel, ptrdiff_t inner, const float* three,
                                                    float* product) {
  multiplyPanelTiles<16>(panel, inner, three, product);
}
[[gnu::target("avx2,fma")]] void multiplyPanel8(const float* panel, ptrdiff_t inner, const float* three,
                                                float* product) {
  multiplyPanelTiles<8>(panel, inner, three, product);
}
[[gnu::target("avx512f,fma")]] void addGram16(const ColumnSpan& a, float* sum,
                                              std::span<const float> upcoming) {
  addGramTiles<16>(a, sum, upcoming);
}
[[gnu::target("avx2,fma")]] void addGram8(const ColumnSpan& a, float* sum, std::span<const float> upcoming) {
  addGramTiles<8>(a, sum, upcoming);
}
[[gnu::target("avx512f,fma")]] void storeForms16(const float* lower, const ColumnSpan& span, int components,
                                                 float* forms) {
  storeForms<16>(lower, span, components, forms);
}
[[gnu::target("avx2,fma")]] void storeForms8(const float* lower, const ColumnSpan& span, int components,
                                             float* forms) {
  storeForms<8>(lower, span, components, forms);
}
#endif

}  // namespace

const std::vector<VectorWidth>& vectorWidths() {
  static const std::vector<VectorWidth> widths = [] {
    std::vector<VectorWidth> found;
#if defined(SOURCESCOPE_WIDE_TILES)
    if (__builtin_cpu_supports("avx512f")) found.push_back(VectorWidth::Sixteen);
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) found.push_back(VectorWidth::Eight);
#endif
    found.push_back(VectorWidth::Four);
    return found;
  }();
  return widths;
}

void addLowerGram(const ColumnSpan& a, float* sum, std::span<const float> upcoming,
                  [[maybe_unused]] VectorWidth width) {
#if defined(SOURCESCOPE_WIDE_TILES)
  if (width == VectorWidth::Sixteen) return addGram16(a, sum, upcoming);
  if (width == VectorWidth::Eight) return addGram8(a, sum, upcoming);
#endif
  addGramTiles<4>(a, sum, upcoming);
}

void lowerForms(const float* lower, const ColumnSpan& columns, int components, float* forms,
                [[maybe_unused]] VectorWidth width) {
#if defined(SOURCESCOPE_WIDE_TILES)
  if (width == VectorWidth::Sixteen) return storeForms16(lower, columns, components, forms);
  if (width == VectorWidth::Eight) return storeForms8(lower, columns, components, forms);
#endif
  storeForms<4>(lower, columns, components, forms);
}

void multiplyPanel(const float* panel, ptrdiff_t inner, const float* three, float* product,
                   [[maybe_unused]] VectorWidth width) {
#if defined(SOURCESCOPE_WIDE_TILES)
  if (width == VectorWidth::Sixteen) return multiplyPanel16(panel, inner, three, product);
  if (width == VectorWidth::Eight) return multiplyPanel8(panel, inner, three, product);
#endif
  multiplyPanelTiles<4>(panel, inner, three, product);
}

}  // namespace sourcescope
