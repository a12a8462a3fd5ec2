#pragma once

#include <filesystem>
#include <vector>

// The hidden names that outputs have until they are whole.
namespace sourcescope {

std::filesystem::path newPartIn(const std::filesystem::path& folder, std::int64_t process);

/// Those that nobody has written to for an hour. The age covers file systems whose locks other machines do
/// not see.
std::vector<std::filesystem::path> oldPartsIn(const std::filesystem::path& folder);

}  // namespace sourcescope
