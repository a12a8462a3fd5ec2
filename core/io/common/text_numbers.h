#pragma once

#include <string_view>
#include <vector>

#include "core/base/job.h"
#include "core/base/units.h"

// Samples that are written out as text.
namespace sourcescope::formats {

/// Takes the first line off `text`, and returns it trimmed.
std::string_view takeLine(std::string_view& text);
/// Appends the numbers of a line, but for its first `skipped` words. A word that is neither a number nor NaN
/// is an InputError.
void appendNumbers(std::string_view line, Index skipped, std::vector<float>& values, const Job& job);

}  // namespace sourcescope::formats
