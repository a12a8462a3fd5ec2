#pragma once

#include "core/io/format.h"

namespace sourcescope::formats {

/// The format of a main file. One that no reader takes is an InputError that says what it is.
FileFormat readerFor(const Path& path);

}  // namespace sourcescope::formats
