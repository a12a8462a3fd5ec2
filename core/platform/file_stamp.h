#pragma once

#include <filesystem>
#include <optional>
#include "core/platform/file_identity.h"
#include "core/platform/system_file.h"

namespace sourcescope {

/// All that the system tells of whether a file may have changed.
struct FileStamp {
  FileIdentity identity;
  /// When anything about the file last changed. Unlike the time of modification, no program can set it back.
  std::int64_t touched = 0;

  bool operator==(const FileStamp&) const = default;
};

/// Nothing for what is missing or is no regular file. Links are followed.
std::optional<FileStamp> stampOf(const std::filesystem::path& path);
/// Of an open file, whatever has become of its `name`.
std::optional<FileStamp> stampOf(const SystemFile& file, const std::string& name);

/// The name that a renamed file has now. It is found if this process holds it open, or if it has stayed in
/// its folder. The system gives a deleted file's number to others, so check the content.
std::optional<std::string> presentNameOf(const FileIdentity& file);

}  // namespace sourcescope
