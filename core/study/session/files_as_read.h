#pragma once

#include "core/study/session/session.h"

// A session describes the files that were read, whatever has taken their names since.
namespace sourcescope {

/// The reviewed one, or else the imaged one. It has no file if there is neither.
RecordingFile mainRecordingOf(const Session& session);

/// Of a file, and of those that it or a folder stands for, such as BEM surfaces or a DICOM series.
std::vector<FileIdentity> identifyFilesAt(const std::string& path);

/// Gives each renamed file its new name in the session.
void followRenamedFiles(Session& session, const std::vector<FileIdentity>& read);

/// `markFiles` for a window that has been open for a while. It is an InputError if the `recording` is no
/// longer there to be named. A changed sidecar, or a changed file among `others`, is marked as it was read.
void markFilesAsRead(Session& session, std::vector<std::string> companions,
                     const std::vector<FileIdentity>& recording, const std::vector<FileIdentity>& others = {},
                     const Job& job = {});

}  // namespace sourcescope
