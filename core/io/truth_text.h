#pragma once

#include "core/data/recording.h"

// A simulated recording carries its truth as versioned JSON in the file's description (docs/formats.md).
namespace sourcescope {

std::string formatTruth(const Truth& truth);
/// Nothing for any other description.
std::optional<Truth> parseTruth(std::string_view description);

}  // namespace sourcescope
