#pragma once

#include <span>
#include "core/io/files.h"

namespace sourcescope {

/// Throws UsageError when `output` is one of `inputs`, under any name.
void requireNotAnInput(const Path& output, std::span<const std::string> inputs);

/// From now on no file that the process reads can be written. It is for a program that does one job, and
/// covers the files that only a reader knows of, such as the .img beside a .hdr.
void protectFilesRead();
/// Whatever opens a file to read it says so here.
void noteFileRead(const Path& path);
/// Throws UsageError when `output` is protected in that way.
void requireNotRead(const Path& output);

}  // namespace sourcescope
