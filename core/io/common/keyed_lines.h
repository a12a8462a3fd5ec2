#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/io/files.h"

namespace sourcescope::formats {

/// A text of `key=value` lines under `[Section]` lines. It keeps their order, and keys may repeat.
class KeyedLines {
 public:
  KeyedLines(std::string_view text, const Job& job);

  /// `section` is in lower case, and empty for the lines before any section.
  [[nodiscard]] const std::vector<std::string>& lines(const std::string& section) const;
  /// The first value of a key in any case; empty without one.
  [[nodiscard]] std::string value(const std::string& section, std::string_view key) const;

  /// What stands before and after the first "=", trimmed.
  static std::pair<std::string_view, std::string_view> keyAndValue(std::string_view line);

 private:
  std::map<std::string, std::vector<std::string>> sections_;
};

}  // namespace sourcescope::formats
