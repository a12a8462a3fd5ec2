#pragma once

#include "core/io/files.h"

namespace sourcescope::formats {

enum class MatVersion { Five, Hdf5 };

/// matio allocates what a file's tags state, and recurses as deep as they nest. So the structure of a version
/// 5 file is walked first, in little memory, and anything false or beyond a limit is an InputError.
MatVersion checkMatFile(const Path& path, const Job& job);

}  // namespace sourcescope::formats
