#include "core/io/common/text_numbers.h"

#include <limits>

#include "core/base/text.h"
#include "core/io/common/binary.h"
#include "core/io/table.h"

namespace sourcescope::formats {

std::string_view takeLine(std::string_view& text) {
  const size_t end = std::min(text.find('\n'), text.size());
  const std::string_view line = text.substr(0, end);
  text.remove_prefix(std::min(end + 1, text.size()));
  return trimmed(line);
}

void appendNumbers(std::string_view line, Index skipped, std::vector<float>& values, const Job& job) {
  constexpr std::string_view kSpaces = " \t";
  size_t at = line.find_first_not_of(kSpaces);
  for (Index column = 0; at != std::string_view::npos; ++column) {
    job.throwIfStopped();
    const size_t end = std::min(line.find_first_of(kSpaces, at), line.size());
    const std::string_view word = line.substr(at, end - at);
    at = line.find_first_not_of(kSpaces, end);
    if (column < skipped) continue;
    const auto value = parseCellNumber(word);
    if (!value && lowerCase(word) != "nan")
      throwDamagedFile(concat("\"", toUtf8(word.substr(0, 20)), "\" stands among its samples"));
    values.push_back(static_cast<float>(value.value_or(std::numeric_limits<double>::quiet_NaN())));
  }
}

}  // namespace sourcescope::formats
