#pragma once

#include "core/data/annotations.h"

namespace sourcescope {

struct MergedAnnotations {
  Annotations annotations;
  /// What both sides set, and differently, such as "the type of X1". Ours stands.
  std::vector<std::string> conflicts;
};

/// Applies to `base` what each side has added, deleted or changed since. An event that both edited is kept in
/// both forms, and one that both added is kept once.
MergedAnnotations mergeAnnotations(const Annotations& base, const Annotations& ours,
                                   const Annotations& theirs);

}  // namespace sourcescope
