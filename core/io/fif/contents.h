#pragma once

#include "core/io/fif/tree.h"

namespace sourcescope::fif {

/// What one of MNE's files holds, if that is no recording.
struct OtherContent {
  enum class Kind {
    Events,
    Annotations,
    Projectors,
    Surfaces,
    Covariance,
    Transform,
    Points,
    SourceEstimate,
    Other
  };
  Kind kind = Kind::Other;
  std::string_view what;  ///< Such as "a list of events".
  std::string_view use;   ///< A sentence on where it is used.
};

/// Nothing for a file with samples.
std::optional<OtherContent> otherContentOf(const Node& root);
/// For the files that are not FIF: .stc and lists of events as text.
std::optional<OtherContent> otherContentByName(const Path& path);
[[noreturn]] void refuseAsRecording(const OtherContent& content);

}  // namespace sourcescope::fif
