#include "core/io/points_table.h"

#include <algorithm>
#include <array>

#include "core/text.h"

namespace sourcescope {
namespace {

using Cells = std::vector<std::string>;

struct TableLayout {
  char separator = ' ';
  std::array<size_t, 3> columns{0, 1, 2};
  size_t width = 3;
  size_t firstDataLine = 0;
};

constexpr std::array kSeparators{'\t', ';', ',', '|', ' '};

// Spreadsheets save UTF-16 as "Unicode text". Only the ASCII in it matters here.
std::string plainText(std::string bytes) {
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    bytes.erase(0, 2);
    std::erase(bytes, '\0');
  }
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  if (bytes.find('\0') != std::string::npos) {
    throw InputError("This is not a text table. Save it as CSV or TSV with columns x, y and z.");
  }
  if (bytes.find('\n') == std::string::npos) std::ranges::replace(bytes, '\r', '\n');
  for (const auto& [from, to] : {std::pair{"\u2212", "-"}, {"\u00A0", " "}}) {
    for (size_t at = bytes.find(from); at != std::string::npos; at = bytes.find(from, at)) {
      bytes.replace(at, std::string_view(from).size(), to);
    }
  }
  return toUtf8(bytes);
}

Cells cellsOf(std::string_view line, char separator) {
  Cells cells(1);
  bool quoted = false;
  for (const char letter : line) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (!quoted && (letter == separator || (separator == ' ' && letter == '\t'))) {
      cells.emplace_back();
    } else {
      cells.back() += letter;
    }
  }
  for (std::string& cell : cells) cell = std::string(trimmed(cell));
  if (separator == ' ') std::erase(cells, "");
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::optional<double> cellNumber(std::string cell) {
  std::ranges::replace(cell, ',', '.');
  return parseNumber(cell);
}

std::optional<TableLayout> headerLayout(std::string_view line, char separator) {
  if (line.starts_with('#')) line.remove_prefix(1);
  const Cells cells = cellsOf(line, separator);
  TableLayout layout{.separator = separator, .width = cells.size()};
  std::array<int, 3> found{};
  std::string otherUnit;
  for (size_t column = 0; column < cells.size(); ++column) {
    std::string name = lowerCase(cells[column]);
    std::erase_if(name,
                  [](char letter) { return std::string_view(" _()[]/").find(letter) != std::string::npos; });
    if (name.empty() || name[0] < 'x' || name[0] > 'z') continue;
    const std::string unit = name.substr(1);
    if (unit == "m" || unit == "cm") {
      otherUnit = unit;
    } else if (!unit.empty() && unit != "mm") {
      continue;
    }
    layout.columns.at(name[0] - 'x') = column;
    ++found.at(name[0] - 'x');
  }
  if (std::ranges::count(found, 0) > 0) return std::nullopt;
  if (std::ranges::max(found) > 1) throw InputError("Two columns have the same name x, y or z. Remove one.");
  if (!otherUnit.empty())
    throw InputError(concat("The header gives ", otherUnit, ". Convert the table to mm."));
  return layout;
}

TableLayout findLayout(const std::vector<std::string>& lines) {
  for (size_t line = 0; line < lines.size(); ++line) {
    for (const char separator : kSeparators) {
      if (auto layout = headerLayout(lines[line], separator)) {
        layout->firstDataLine = line + 1;
        return *layout;
      }
    }
    if (trimmed(lines[line]).empty() || lines[line].starts_with('#')) continue;
    // Without a header the first row must be numbers: an unknown header may mean another order or unit.
    const bool first =
        std::all_of(lines.begin(), lines.begin() + static_cast<Index>(line),
                    [](const auto& above) { return trimmed(above).empty() || above[0] == '#'; });
    if (!first) continue;
    for (const char separator : kSeparators) {
      const Cells cells = cellsOf(lines[line], separator);
      if (cells.size() == 3 &&
          std::ranges::all_of(cells, [](const auto& c) { return cellNumber(c).has_value(); })) {
        return {.separator = separator, .firstDataLine = line};
      }
    }
  }
  throw InputError("No columns x, y and z were found. Name them in a header row.");
}

Points parsePoints(const std::string& text) {
  const std::vector<std::string> lines = split(text, '\n');
  const TableLayout layout = findLayout(lines);
  std::vector<double> values;
  for (size_t line = layout.firstDataLine; line < lines.size(); ++line) {
    const Cells cells = cellsOf(lines[line], layout.separator);
    if (cells.empty() || lines[line].starts_with('#')) continue;
    if (cells.size() > layout.width) {
      throw InputError(concat("Line ", line + 1, " has ", cells.size(), " cells, not ", layout.width,
                              ". With decimal commas, separate the cells by tabs or semicolons."));
    }
    for (const size_t column : layout.columns) {
      const std::string cell = column < cells.size() ? cells[column] : "";
      const auto value = cellNumber(cell);
      if (!value) throw InputError(concat("Line ", line + 1, " has \"", cell, "\" where a number belongs."));
      values.push_back(*value * kMillimetre);
    }
  }
  if (values.empty()) throw InputError("The table has no rows. Add one row for each point.");
  return Eigen::Map<Points>(values.data(), 3, std::ssize(values) / 3);
}

}  // namespace

Points openPoints(const Path& path) {
  return namingFile(path.string(), [&] { return parsePoints(plainText(readFile(path))); });
}

}  // namespace sourcescope
