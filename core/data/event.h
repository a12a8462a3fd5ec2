#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace sourcescope {

struct Event {
  double onset = 0;  ///< From the first sample.
  double duration = 0;
  /// Its parts, from the general to the special, are divided by slashes: "stimulus/11".
  std::string label;
  /// The number that the file gives this kind of event, if it has one besides the label.
  std::optional<std::int64_t> code;
};

/// The label of a stretch in which nothing was recorded, and whose samples are zero. MNE-Python uses it too.
inline constexpr std::string_view kGapLabel = "BAD_ACQ_SKIP";
/// The label of a join between samples that were not recorded one after the other. EEGLAB uses it too.
inline constexpr std::string_view kJoinLabel = "boundary";

/// A join, a new segment or a gap.
bool marksBreak(const Event& event);
/// Its label starts with "bad", in any case.
bool marksBadStretch(const Event& event);

}  // namespace sourcescope
