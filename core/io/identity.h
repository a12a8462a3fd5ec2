#pragma once

#include "core/data/stream.h"
#include "core/io/fingerprint.h"

// What has become of a recording's files since they were read (docs/sessions.md). The content decides, so a
// new time, new permissions, a new name, an equal copy and appended samples are all harmless.
namespace sourcescope {

/// Takes a file's identity, and remembers its content for the functions below. Nothing for what is no
/// regular file.
std::optional<FileIdentity> identify(const std::string& path);
/// The content that `identify` saw.
std::optional<Fingerprint> contentAsRead(const FileIdentity& file);

/// Adds the identities of the rest of `header.files`, and makes the samples refuse to be read once their file
/// has been overwritten. `main` was taken before the header was read.
void watchFiles(Stream& stream, const std::optional<FileIdentity>& main);

struct FileFate {
  enum class Kind { Same, Renamed, Changed, Gone };
  Kind kind = Kind::Same;
  std::string path;  ///< The new name after a renaming, and otherwise the old.

  [[nodiscard]] bool isLost() const { return kind == Kind::Changed || kind == Kind::Gone; }
  /// A sentence on a file that is lost.
  [[nodiscard]] std::string describe() const;
};

FileFate fateOf(const FileIdentity& file);

/// Those that make the recording what it is: the main file, the largest, and any other that is not text. An
/// edited list of markers does not make it another.
std::vector<FileIdentity> essentialFiles(const std::vector<FileIdentity>& files);
/// Of the first essential file that is lost, or else of the main file.
FileFate fateOfRecording(const std::vector<FileIdentity>& files);

/// The essential files' fingerprints, for storing with work that was done on the recording.
std::vector<std::string> fingerprintsOf(const std::vector<FileIdentity>& files);
/// Whether `files` are the recording that gave those.
bool matchFingerprints(const std::vector<FileIdentity>& files, const std::vector<std::string>& fingerprints);

}  // namespace sourcescope
