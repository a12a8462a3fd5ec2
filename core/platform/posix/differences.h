#pragma once

#include <filesystem>
#include "core/platform/system_file.h"

// What Linux and macOS each do in a way of their own, beyond POSIX.
namespace sourcescope::system_calls {

/// A file for writing that can be given a name later. It is not open where the file system has none such.
SystemFile createNameless(const std::filesystem::path& folder);
std::error_code giveName(const SystemFile& nameless, const std::filesystem::path& name);

/// Swaps two files in one step. It fails if one is missing, or if the file system cannot.
bool exchangeFiles(const std::filesystem::path& one, const std::filesystem::path& other);

std::error_code putOnDisk(const SystemFile& file);

char** environment();

}  // namespace sourcescope::system_calls
