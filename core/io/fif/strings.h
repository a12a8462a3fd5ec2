#pragma once

#include <string>
#include <string_view>

// FIF's strings are Latin-1. Other letters stand in them as "&#20208;", as MNE-Python writes and reads them.
namespace sourcescope::fif {

/// From UTF-8.
std::string encodeString(std::string_view text);
/// To UTF-8, which some programs store as it is.
std::string decodeString(std::string_view bytes);

}  // namespace sourcescope::fif
