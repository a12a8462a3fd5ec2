#pragma once

#include <cstdint>
#include <string_view>

// The most that an input may ask for (docs/robustness.md). Each is far above real use, and is checked before
// the memory for it is taken.
namespace sourcescope::limits {

struct Limit {
  std::int64_t most = 0;
  std::string_view what;
  std::string_view remedy;
};

inline constexpr Limit kChannels{10'000, "channels", "Export fewer of them."};
inline constexpr Limit kSamples{1'000'000'000'000, "samples in a channel",
                                "Check its rate and its pauses, or export a shorter stretch."};
inline constexpr Limit kEvents{5'000'000, "events", "It is damaged, or needs exporting in parts."};
/// Of the box around a grid, before the points outside the brain are dropped.
inline constexpr Limit kGridPoints{20'000'000, "grid points", "Use a wider spacing or a smaller region."};
/// Of JSON, XML, FIF's blocks and MATLAB's structures.
inline constexpr Limit kNesting{64, "levels of nesting", "It is damaged: export it again."};
inline constexpr Limit kUnpackedBytes{3'000'000'000, "bytes once unpacked",
                                      "If it is sound, save it without compression."};
/// Of tables other than samples.
inline constexpr Limit kTableLines{5'000'000, "lines", "Check that it is the right file."};
inline constexpr Limit kTableColumns{100'000, "cells in a row", "Check that it is the right file."};

/// An InputError when `count` is beyond the limit. A product of sizes cannot overflow a double.
void require(const Limit& limit, double count);

}  // namespace sourcescope::limits
