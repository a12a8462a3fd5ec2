#pragma once

#include "core/io/fif/tag_stream.h"
#include "core/io/fif/tree.h"

// What other programs did to the data. `Info::fifHistory` keeps it as a small FIF file: the flag of a custom
// reference, and the blocks of the processing history.
namespace sourcescope::fif {

/// Fills `fifHistory` and `sssRank`.
void readHistory(const Node& root, const Node& info, Info& into);
/// Whether another program replaced the reference that the EEG was recorded with.
bool hasCustomReference(const Node& info);
bool historyHasCustomReference(const Info& info);
/// For the measurement block. Without a clock, the history's dates and names of people are left out too.
void writeHistory(TagStream& out, const Info& info);

}  // namespace sourcescope::fif
