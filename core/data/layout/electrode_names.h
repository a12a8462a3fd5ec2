#pragma once

#include <string>
#include <vector>

#include "core/data/info.h"

namespace sourcescope {

/// The electrode that a label stands for, in a spelling for comparing: "EEG T3-Ref" and "t7." give "t7".
std::string electrodeKey(std::string_view label);

/// A label without its type and reference, as it is written: "EEG T3-Ref" gives "T3".
std::string shortLabel(std::string_view label);

/// What follows the electrode: "EEG T3-Ref" gives "Ref".
std::string referencePart(std::string_view label);

/// Each channel's key. It is empty for a bipolar channel such as "Fp1-F7", which is no one electrode; a
/// scalp electrode that every such label ends in is a common reference instead.
std::vector<std::string> electrodeKeys(const std::vector<Channel>& channels);

/// Whether a label only counts channels, as "EEG 007", "Ch7" and "7" do.
bool isNumberedLabel(std::string_view label);

}  // namespace sourcescope
