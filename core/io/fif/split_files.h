#pragma once

#include "core/io/fif/tree.h"

// A recording beyond 2 GB is split into files that name each other. Where the set was renamed, they are found
// by the usual numbering: name.fif, name-1.fif, name-2.fif.
namespace sourcescope::fif {

Path partName(const Path& first, Eigen::Index part);
/// The earliest part that can be reached from `path`.
std::unique_ptr<File> openFirstPart(const Path& path, Warnings& warnings, const Job& job);
/// The part after `file`, which is the last of `opened`.
std::optional<Path> nextPart(const File& file, const std::vector<std::string>& opened, Warnings& warnings);

}  // namespace sourcescope::fif
