#pragma once

#include <filesystem>
#include <optional>

namespace sourcescope {

/// Where Sourcescope keeps what it can make again. It need not exist yet. Nothing if the user has no such
/// place.
std::optional<std::filesystem::path> cacheFolder();

}  // namespace sourcescope
