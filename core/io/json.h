#pragma once

#include <nlohmann/json.hpp>
#include <string_view>

namespace sourcescope {

/// The first object or array in `text`, or all of the text if it has none. An InputError when it is nested
/// too deeply: nlohmann's parser has no limit, and copying or printing its result would overflow the stack.
std::string_view boundedJson(std::string_view text);

/// The one way to parse JSON. Beyond a limit it throws InputError; for a fault of syntax it throws
/// `Json::exception`, as reading a value of the wrong type does.
template <typename Json = nlohmann::json>
Json parseJson(std::string_view text) {
  boundedJson(text);
  return Json::parse(text);
}

}  // namespace sourcescope
