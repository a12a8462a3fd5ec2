#include "core/io/common/xml_text.h"

#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/io/common/binary.h"
#include "core/io/common/header_values.h"
#include "core/io/table.h"
#include "core/platform/memory.h"

namespace sourcescope::formats {

pugi::xml_document parseXml(std::string_view text, std::string_view what) {
  // pugixml does not recurse, so deep nests cost only memory: at most twenty times the text's size.
  constexpr size_t kSmallText = 1'000'000;
  if (text.size() > kSmallText)
    requireMemory(20.0 * static_cast<double>(text.size()), what, "Check that it is the right file.");
  pugi::xml_document document;
  if (const auto parsed = document.load_buffer(text.data(), text.size()); !parsed)
    throwDamagedFile(concat(what, " is not sound XML (", parsed.description(), ")"));
  return document;
}

std::string childText(const pugi::xml_node& parent, const char* name) {
  return singleLine(parent.child_value(name));
}

std::optional<double> childNumber(const pugi::xml_node& parent, const char* name) {
  return parseCellNumber(trimmed(parent.child_value(name)));
}

double IsoTime::since(const IsoTime& start) const {
  const double shift = zone && start.zone ? *zone - *start.zone : 0;
  return (wholeSeconds - start.wholeSeconds - shift) + (fraction - start.fraction);
}

std::optional<IsoTime> parseIsoTime(std::string_view text) {
  constexpr size_t kWholeLength = 19;
  if (text.size() < kWholeLength) return std::nullopt;
  const std::vector<int> parts = digitGroups(text.substr(0, kWholeLength), 6);
  const auto whole =
      clockSeconds({parts[0], parts[1], parts[2], parts[3], parts[4], static_cast<double>(parts[5])});
  if (!whole) return std::nullopt;
  IsoTime time{*whole};
  text.remove_prefix(kWholeLength);
  if (text.starts_with('.')) {
    const size_t end = std::min(text.find_first_not_of("0123456789", 1), text.size());
    time.fraction = parseNumber(concat("0", text.substr(0, end))).value_or(0);
    time.fractionDigits = end - 1;
    text.remove_prefix(end);
  }
  if (text.starts_with('Z')) {
    time.zone = 0;
  } else if (text.size() >= 3) {
    const int hours = digitGroups(text.substr(1, 2), 1)[0];
    const int minutes = digitGroups(text.substr(3), 1)[0];
    time.zone = (text[0] == '-' ? -60.0 : 60.0) * (60.0 * hours + minutes);
  }
  return time;
}

std::string singleLine(std::string_view bytes) {
  std::string text = toUtf8(bytes);
  std::ranges::replace_if(
      text, [](char letter) { return static_cast<unsigned char>(letter) < ' '; }, ' ');
  return std::string(trimmed(text));
}

}  // namespace sourcescope::formats
