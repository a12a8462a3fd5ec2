#pragma once

#include <exception>
#include <string>
#include <string_view>

namespace sourcescope {

/// The cause of one of the JSON library's exceptions over `text`, as a sentence in our words.
std::string describeJsonFault(const std::exception& error, std::string_view text);

}  // namespace sourcescope
