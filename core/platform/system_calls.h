#pragma once

#include <filesystem>
#include <optional>
#include <vector>
#include "core/platform/file_identity.h"
#include "core/platform/system_file.h"

// What the shared code of this layer asks of each system's side. Other layers have no use for it.
namespace sourcescope::system_calls {

/// The running program's own file. Empty if the system does not say.
std::filesystem::path programFile();

/// Where the system keeps the data of installed programs.
std::vector<std::string> dataFolders();

/// For when the environment names none.
std::string usualTemporaryFolder();

/// A file for reading and writing, which goes with its last descriptor. If it is not open, see
/// `lastSystemError`.
SystemFile createTemporary(const std::string& folder);

/// Gives a file the room for `bytes`, and that length.
std::error_code reserve(const SystemFile& file, std::ptrdiff_t bytes);

/// Paths that may lead to `file` after it has left its folder.
std::vector<std::filesystem::path> tracesOf(const FileIdentity& file);

double installedMemory();

/// The limit of a container, a batch job or the process itself, in bytes. Infinite without one.
double allowedMemory();

/// A limit beyond which the system refuses to map memory.
struct ProcessLimit {
  const char* command;  ///< That sets it.
  double bytes;
  double used;

  [[nodiscard]] double room() const { return bytes - used; }
};

/// Nothing on a system that enforces none.
std::optional<ProcessLimit> tightestProcessLimit();

void limitHeaps(int count);
void keepFreedMemory();

}  // namespace sourcescope::system_calls
