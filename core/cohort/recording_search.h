#pragma once

#include "core/base/job.h"
#include "core/io/files.h"

namespace sourcescope {

/// The recordings in a folder and below it, in the order of their names. Of a BIDS tree it takes the MEG and
/// EEG of the subjects' folders. It passes over hidden files, derivatives, empty rooms, and files that are
/// part of another recording.
std::vector<Path> findRecordings(const Path& folder, const Job& job = {});

/// False for a folder that is itself a recording, as CTF's are.
bool isFolderOfRecordings(const Path& path);

/// Sorted; none if it cannot be read.
std::vector<Path> entriesOfFolder(const Path& folder);

/// The value of an entity in a BIDS name, such as "pre" for "ses"; else empty.
std::string bidsEntity(const Path& recording, std::string_view key);

}  // namespace sourcescope
