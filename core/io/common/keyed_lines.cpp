#include "core/io/common/keyed_lines.h"

#include <algorithm>

#include "core/base/limits.h"
#include "core/base/text.h"

namespace sourcescope::formats {

KeyedLines::KeyedLines(std::string_view text, const Job& job) {
  std::vector<std::string>* section = &sections_[""];
  for (size_t at = 0, count = 0; at < text.size(); ++count) {
    limits::require(limits::kTableLines, static_cast<double>(count));
    job.throwIfStopped();
    const size_t end = std::min(text.find_first_of("\r\n", at), text.size());
    const std::string_view line = trimmed(text.substr(at, end - at));
    at = end + 1;
    if (line.starts_with('[') && line.ends_with(']')) {
      section = &sections_[lowerCase(trimmed(line.substr(1, line.size() - 2)))];
    } else if (!line.empty() && !line.starts_with(';')) {
      section->emplace_back(line);
    }
  }
}

const std::vector<std::string>& KeyedLines::lines(const std::string& section) const {
  static const std::vector<std::string> none;
  const auto found = sections_.find(section);
  return found == sections_.end() ? none : found->second;
}

std::string KeyedLines::value(const std::string& section, std::string_view key) const {
  const std::string wanted = lowerCase(key);
  for (const std::string& line : lines(section)) {
    const auto [name, text] = keyAndValue(line);
    if (lowerCase(name) == wanted) return std::string(text);
  }
  return {};
}

std::pair<std::string_view, std::string_view> KeyedLines::keyAndValue(std::string_view line) {
  const size_t sign = line.find('=');
  if (sign == std::string_view::npos) return {line, {}};
  return {trimmed(line.substr(0, sign)), trimmed(line.substr(sign + 1))};
}

}  // namespace sourcescope::formats
