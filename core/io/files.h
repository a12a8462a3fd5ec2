#pragma once

// <filesystem> brings std::same_as. Qt 6.4's moc cannot read <concepts>.
#include <filesystem>
#include <string>
#include <string_view>

#include "core/base/job.h"

namespace sourcescope {

using Path = std::filesystem::path;

/// On Windows a path does not turn into a string by itself.
template <std::same_as<Path> Name, typename Action>
auto namingFile(const Name& file, Action action) {
  return namingFile(file.string(), std::move(action));
}

/// The whole content of a file, unpacked if it is gzip. A missing, empty or cut file is an InputError.
std::string readFile(const Path& path, const Job& job = {});

/// Writes `content` whole or not at all, as gzip when the name ends in ".gz". Errors name the file.
void writeFile(const Path& path, std::string_view content);

}  // namespace sourcescope
