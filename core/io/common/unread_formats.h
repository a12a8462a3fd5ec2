#pragma once

#include <optional>
#include <string>

#include "core/io/files.h"

// Formats that we know and do not read. Each function gives a refusal: the format's name, and how to export
// it.
namespace sourcescope::formats {

/// When a file's first bytes leave no doubt. This outweighs a reader's ending.
std::optional<std::string> unreadByContent(const Path& path);
/// From its ending, or those of the files in it or beside it. For what no reader takes.
std::optional<std::string> unreadByName(const Path& path);

}  // namespace sourcescope::formats
