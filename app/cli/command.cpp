#include "app/cli/command.h"

#include "core/io/inputs.h"

namespace sourcescope::cli {

namespace {

// Characters, not bytes.
size_t displayWidth(const std::string& text) {
  return std::ranges::count_if(text,
                               [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U; });
}

}  // namespace

Flag flagOf(const Setting& setting) {
  Flag flag{setting.id, setting.placeholder, setting.help, setting.repeats, setting.bare};
  if (setting.bare) return flag;
  if (const std::string& usual = setting.initial.empty() ? setting.unset : setting.initial; !usual.empty())
    flag.help += concat(flag.help.ends_with('.') ? "" : ".", " Default: ", usual);
  return flag;
}

std::string Arguments::text(const std::string& name) const {
  return has(name) ? options.at(name).back() : "";
}

OptionValue Arguments::required(const std::string& name) const {
  if (text(name).empty()) throw UsageError(concat("--", name, " is required."));
  return {name, text(name)};
}

std::string Arguments::output() const {
  if (!has("out")) return {};
  std::string out = required("out").text();
  std::vector<std::string> inputs{file};
  for (const auto& [name, texts] : options) {
    if (name != "out") inputs.insert(inputs.end(), texts.begin(), texts.end());
  }
  requireNotAnInput(out, inputs);
  return out;
}

Json inMillimetres(const Point& position) {
  Json coordinates = Json::array();
  // Rounded to a nanometre, so that a grid point reads 55 and not 55.00000000000001.
  for (const double metres : position) coordinates.push_back(std::round(metres * 1e9) / 1e6 + 0.0);
  return coordinates;
}

std::string formatTable(const std::vector<std::vector<std::string>>& rows) {
  std::vector<size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], displayWidth(row[i]));
  }
  std::string text;
  for (const auto& row : rows) {
    for (size_t i = 0; i < row.size(); ++i) {
      text += row[i] + (i + 1 < row.size() ? std::string(widths[i] - displayWidth(row[i]) + 2, ' ') : "\n");
    }
  }
  return text;
}

}  // namespace sourcescope::cli
