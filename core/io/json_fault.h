#pragma once

#include <exception>
#include <string>

namespace sourcescope {

/// The cause of one of the JSON library's exceptions, as a sentence in our words.
std::string describeJsonFault(const std::exception& error);

}  // namespace sourcescope
