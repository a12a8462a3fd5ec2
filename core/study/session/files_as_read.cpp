#include "core/study/session/files_as_read.h"

#include "core/io/anatomy_folders.h"
#include "core/io/identity.h"
#include "core/study/session/session_file.h"

namespace sourcescope {

RecordingFile mainRecordingOf(const Session& session) {
  if (session.review) return session.review->source;
  const std::optional<Recipe> data = session.imaging.value_or(Imaging{}).data;
  return data ? data->source : RecordingFile{};
}

std::vector<FileIdentity> identifyFilesAt(const std::string& path) {
  std::vector<FileIdentity> files;
  const auto add = [&](const std::string& name) {
    if (const auto file = identify(name); file && !isNamedAsSession(name)) files.push_back(*file);
  };
  add(path);
  for (const Path& file : filesBehind(path)) {
    if (file != path) add(file.string());
  }
  return files;
}

void followRenamedFiles(Session& session, const std::vector<FileIdentity>& read) {
  for (const FileIdentity& file : read) {
    const FileFate fate = fateOf(file);
    if (fate.kind != FileFate::Kind::Renamed) continue;
    const auto follow = [&](std::string& path) {
      if (path == file.path) path = fate.path;
    };
    forEachPath(session, follow);
    for (FileMark& mark : session.marks) follow(mark.path);
  }
}

void markFilesAsRead(Session& session, std::vector<std::string> companions,
                     const std::vector<FileIdentity>& recording, const std::vector<FileIdentity>& others,
                     const Job& job) {
  const auto requireRecording = [&] {
    if (const FileFate fate = fateOfRecording(recording); fate.isLost())
      throw InputError(fate.describe() + " Put it back, or open it again.");
  };
  requireRecording();
  std::vector<FileIdentity> read = recording;
  read.insert(read.end(), others.begin(), others.end());
  followRenamedFiles(session, read);
  for (const FileIdentity& file : read) std::ranges::replace(companions, file.path, fateOf(file).path);
  markFiles(session, companions, job);
  // Checksums take time, in which it may have happened.
  requireRecording();
  for (const FileIdentity& file : read) {
    if (!fateOf(file).isLost()) continue;
    const std::string path = std::filesystem::absolute(file.path).lexically_normal().string();
    std::erase_if(session.marks, [&](const FileMark& mark) { return mark.path == path; });
    // A long file's checksum is past knowing. Its size and time still tell it from the one that is there.
    const std::optional<Fingerprint> content = contentAsRead(file);
    session.marks.push_back(
        {path, file.size, file.modified, content ? content->wholeChecksum().value_or(0) : 0});
  }
}

}  // namespace sourcescope
