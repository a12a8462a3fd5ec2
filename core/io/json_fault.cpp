#include "core/io/json_fault.h"

#include "core/base/text.h"
#include "core/io/json.h"

namespace sourcescope {
namespace {

// What follows `before` in a message, up to one of `ends`.
std::string_view wordInFault(std::string_view message, std::string_view before, std::string_view ends) {
  const size_t at = message.find(before);
  if (at == std::string_view::npos) return {};
  message.remove_prefix(at + before.size());
  return message.substr(0, message.find_first_of(ends));
}

std::string_view plainJsonKind(std::string_view kind) {
  if (kind == "string") return "a text";
  if (kind == "number") return "a number";
  if (kind == "boolean") return "true or false";
  if (kind == "array") return "a list";
  if (kind == "object") return "a group of entries";
  return kind == "null" ? "nothing" : "something else";
}

}  // namespace

// Only the message tells the line, the key and the kinds.
std::string describeJsonFault(const std::exception& error, std::string_view text) {
  const std::string_view message = error.what();
  const std::string_view kind = wordInFault(message, "[json.exception.", "]");
  if (const auto* syntax = dynamic_cast<const nlohmann::json::parse_error*>(&error)) {
    const std::string_view line = wordInFault(message, "at line ", ",");
    if (syntax->byte > text.size()) return concat("Its JSON ends early, in line ", line, ".");
    return concat("Its JSON has a fault in line ", line, ", near column ",
                  wordInFault(message, ", column ", ":"),
                  ", such as a missing or extra comma, quote or bracket.");
  }
  if (kind == "out_of_range.403")
    return concat("It lacks the entry \"", wordInFault(message, "key '", "'"), "\".");
  if (kind == "out_of_range.406") return "A number in it is too large.";
  if (kind.starts_with("out_of_range")) return "A list in it is too short.";
  if (const std::string_view wanted = wordInFault(message, "type must be ", ","); !wanted.empty()) {
    return concat("It has ", plainJsonKind(wordInFault(message, "but is ", " ")), " where ",
                  plainJsonKind(wanted), " belongs.");
  }
  return "An entry in it holds the wrong kind of value.";
}

}  // namespace sourcescope
