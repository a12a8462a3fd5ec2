#pragma once

#include <optional>
#include <pugixml.hpp>
#include <string>
#include <string_view>

// The XML in recordings' headers.
namespace sourcescope::formats {

/// Text that is no XML is an InputError, which calls it `what`.
pugi::xml_document parseXml(std::string_view text, std::string_view what);
/// A child's text, trimmed and on one line; empty without that child.
std::string childText(const pugi::xml_node& parent, const char* name);
std::optional<double> childNumber(const pugi::xml_node& parent, const char* name);

/// A time such as 2018-07-30T10:47:01.021673-04:00.
struct IsoTime {
  double wholeSeconds = 0;  ///< As the local clock showed them.
  double fraction = 0;      ///< Apart, since a double of today's seconds ends at a quarter of a microsecond.
  size_t fractionDigits = 0;
  std::optional<double> zone;  ///< Seconds ahead of UTC.

  [[nodiscard]] double clock() const { return wholeSeconds + fraction; }
  /// Right also across a change to summer time.
  [[nodiscard]] double since(const IsoTime& start) const;
};

std::optional<IsoTime> parseIsoTime(std::string_view text);

/// Valid UTF-8 with spaces for its control characters, and trimmed.
std::string singleLine(std::string_view bytes);

}  // namespace sourcescope::formats
