#pragma once

#include "core/data/info.h"

// References that a header or a sidecar gives as text, such as "A1", "M1+M2" or "linked mastoids".
namespace sourcescope::formats {

/// "A1" of "EEG F7-A1". Empty when the label names no electrode as its reference, as "F7" and "F7-Ref".
std::string referenceAfterDash(std::string_view label);

/// Fills the EEG channels' `reference` from a text for each channel. If these differ, the channels are also
/// named "anode-cathode". One common reference that is no known electrode stays unknown.
void applyStatedReferences(Info& info, const std::vector<std::string>& texts);

/// Each channel's reference as `applyStatedReferences` reads it. It is empty where the channel has none, or
/// one whose electrodes have no names or are too many to list.
std::vector<std::string> referenceTexts(const Info& info);
/// Whether the EEG channels have more than one reference.
bool hasSeveralReferences(const Info& info);

}  // namespace sourcescope::formats
