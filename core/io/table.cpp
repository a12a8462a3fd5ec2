#include "core/io/table.h"

#include <algorithm>
#include <array>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/platform/memory.h"

namespace sourcescope {
namespace {

constexpr std::array kSeparators{'\t', ';', ',', '|', ' '};
// A header further down is no header, and looking for it in a long file would be slow.
constexpr int kMostTitleRows = 200;

void appendUtf8(std::string& text, char32_t code) {
  const int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array kLead{0x00U, 0xC0U, 0xE0U, 0xF0U};
  text += static_cast<char>(kLead.at(more) | (code >> (6 * more)));
  for (int i = more - 1; i >= 0; --i) text += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
}

std::string fromUtf16(std::string_view bytes, bool bigEndian) {
  const auto unit = [&](size_t at) -> char32_t {
    return static_cast<unsigned char>(bytes[at + (bigEndian ? 0 : 1)]) * 256U +
           static_cast<unsigned char>(bytes[at + (bigEndian ? 1 : 0)]);
  };
  std::string text;
  for (size_t at = 0; at + 1 < bytes.size(); at += 2) {
    char32_t code = unit(at);
    if (code >= 0xD800 && code < 0xDC00 && at + 3 < bytes.size()) {
      at += 2;
      code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit(at) & 0x3FFU);
    }
    appendUtf8(text, code);
  }
  return text;
}

// Windows puts punctuation where Latin-1 has control codes.
std::string fromWindowsLatin(std::string_view bytes) {
  constexpr std::u16string_view kFrom80 = u"€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
  std::string text;
  for (const unsigned char byte : bytes) {
    appendUtf8(text, byte >= 0x80 && byte < 0xA0 ? kFrom80[byte - 0x80] : char16_t{byte});
  }
  return text;
}

std::string toUnicode(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    return fromUtf16(bytes.substr(2), bytes[0] == '\xFE');
  }
  const auto zero = [&](size_t at) { return bytes[at] == '\0'; };
  if (bytes.size() >= 4 && zero(0) != zero(1) && zero(0) == zero(2) && zero(1) == zero(3)) {
    return fromUtf16(bytes, zero(0));
  }
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  std::string text = toUtf8(bytes);
  return text.size() == bytes.size() ? text : fromWindowsLatin(bytes);
}

// A spreadsheet's error in the first cell must not pass for a comment.
bool startsWithCellError(std::string_view row) {
  constexpr std::array kErrors{"#N/A",  "#DIV/0!", "#VALUE!", "#REF!", "#NAME?",
                               "#NUM!", "#NULL!",  "#WERT!",  "#NV"};
  return std::ranges::any_of(kErrors, [&](std::string_view error) { return row.starts_with(error); });
}

// The line that a text editor or Markdown draws under a header.
bool isRuleRow(const TableRow& row) {
  std::string all = join(row.cells, " ");
  for (const std::string_view dash : {"\u2013", "\u2014", "\u2500"}) all = replaceAll(all, dash, "-");
  return all.find_first_not_of("-=_+|:;, \t") == std::string::npos &&
         (all.find("---") != std::string::npos || all.find("===") != std::string::npos ||
          all.find("___") != std::string::npos);
}

// The number without `mark`, if that divides its whole part into thousands.
std::optional<std::string> withoutGrouping(std::string_view cell, std::string_view mark) {
  const size_t sign = cell.starts_with('-') || cell.starts_with('+') ? 1 : 0;
  const auto digitsFrom = [&](size_t at) {
    return std::min(cell.find_first_not_of("0123456789", at), cell.size()) - at;
  };
  size_t at = sign + digitsFrom(sign);
  if (at == sign || at > sign + 3 || cell[sign] == '0' || !cell.substr(at).starts_with(mark))
    return std::nullopt;
  std::string plain(cell.substr(0, at));
  for (; cell.substr(at).starts_with(mark); at += 3) {
    at += mark.size();
    if (digitsFrom(at) != 3) return std::nullopt;
    plain += cell.substr(at, 3);
  }
  return plain.append(cell.substr(at));
}

struct CellNumber {
  std::optional<double> value;
  char decimalMark = 0;  ///< The one that the cell has, or that its grouping leaves.
  bool grouped = false;
};

// A lone point or comma is the decimal mark.
CellNumber readCellNumber(std::string_view cell) {
  const auto plain = [](std::string_view text) -> CellNumber {
    if (text.find(',') != std::string_view::npos) return {parseNumber(replaceAll(text, ",", ".")), ','};
    return {parseNumber(text), text.find('.') != std::string_view::npos ? '.' : '\0'};
  };
  if (const CellNumber number = plain(cell); number.value) return number;
  for (const std::string_view mark : {",", ".", " ", "'", "\u2019", "\u202F", "\u2009"}) {
    const auto digits = withoutGrouping(trimmed(cell), mark);
    if (!digits) continue;
    CellNumber number = plain(*digits);
    number.grouped = mark == "," || mark == ".";
    if (number.grouped) number.decimalMark = mark == "," ? '.' : ',';
    return number;
  }
  return {};
}

}  // namespace

std::string decodeText(std::string_view bytes) {
  std::string text = toUnicode(bytes);
  // Old programs end a text with Ctrl-Z or pad it with zeros.
  text.erase(text.find_last_not_of(std::string_view("\0\x1A", 2)) + 1);
  if (text.find('\0') != std::string::npos) {
    throw InputError("This is not a text file. Save it as plain text, such as CSV or TSV.");
  }
  if (text.find('\n') == std::string::npos) std::ranges::replace(text, '\r', '\n');
  std::erase(text, '\r');
  for (const auto& [from, to] : {std::pair{"\u2212", "-"}, {"\u00A0", " "}}) {
    text = replaceAll(text, from, to);
  }
  return text;
}

std::optional<double> parseCellNumber(std::string_view cell) {
  return readCellNumber(cell).value;
}

std::string_view TableRow::cell(size_t column) const {
  return column < cells.size() ? std::string_view(cells[column]) : std::string_view();
}

std::optional<size_t> TableRow::find(std::initializer_list<std::string_view> keys) const {
  for (const std::string_view key : keys) {
    for (size_t column = 0; column < cells.size(); ++column) {
      if (columnKey(cells[column]) == key) return column;
    }
  }
  return std::nullopt;
}

void RowReader::splitRow(std::vector<std::string>& cells) {
  cells.assign(1, {});
  bool quoted = false;
  size_t at = 0;
  for (; at < rest_.size() && (quoted || rest_[at] != '\n'); ++at) {
    const char letter = rest_[at];
    if (letter == '\n') ++line_;
    if (letter == '"' && quoted) {
      quoted = rest_.substr(at + 1).starts_with('"');
      if (quoted) cells.back() += rest_[++at];
    } else if (letter == '"' && trimmed(cells.back()).empty() &&
               rest_.find('"', at + 1) != std::string::npos) {
      quoted = true;
    } else if (!quoted && (letter == separator_ || (separator_ == ' ' && letter == '\t'))) {
      if (separator_ != ' ' || !cells.back().empty()) cells.emplace_back();
      limits::require(limits::kTableColumns, static_cast<double>(cells.size()));
    } else {
      cells.back() += letter;
    }
  }
  rest_.remove_prefix(std::min(at + 1, rest_.size()));
  ++line_;
  for (std::string& cell : cells) {
    if (const std::string_view core = trimmed(cell); core.size() != cell.size()) cell = std::string(core);
  }
  if (separator_ == ' ') std::erase(cells, "");
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

bool RowReader::next(TableRow& row, bool withComments) {
  while (!rest_.empty()) {
    row.line = line_;
    const bool comment = rest_.starts_with('#') && !startsWithCellError(rest_);
    if (comment) rest_.remove_prefix(withComments ? 1 : std::min(rest_.find('\n'), rest_.size()));
    splitRow(row.cells);
    if (row.cells.empty()) continue;
    // Looking at one cell spares the rows of numbers the full test.
    if (row.cells.back().find_first_of("0123456789") != std::string::npos || !isRuleRow(row)) return true;
  }
  return false;
}

double NumberReader::operator()(const TableRow& row, size_t column) {
  const std::string_view cell = row.cell(column);
  const CellNumber number = readCellNumber(cell);
  const std::optional<double> value = number.value;
  if (!value) {
    throw InputError(cell.empty() ? concat("Line ", row.line, " has no number in column ", column + 1, ".")
                                  : concat("Line ", row.line, " has \"", cell, "\" where a number belongs."));
  }
  if (number.decimalMark == 0) return *value;
  const bool point = number.decimalMark == '.';
  const std::string& other = point ? withComma_ : withPoint_;
  // After 1,212.81 it is known that 1,213 is a whole number.
  if (!other.empty() && !number.grouped && readCellNumber(other).grouped) {
    if (const auto whole = parseNumber(withoutGrouping(cell, point ? "." : ",").value_or(""))) return *whole;
  }
  if (std::string& example = point ? withPoint_ : withComma_; example.empty() || number.grouped)
    example = cell;
  if (!withPoint_.empty() && !withComma_.empty()) {
    throw InputError(concat("By line ", row.line, " the table has both ", withPoint_, " and ", withComma_,
                            ", so its decimal mark is ambiguous. Use one mark and no thousands separator."));
  }
  return *value;
}

std::optional<TableStart> findTable(std::string_view text, const RowTest& isHeader, const RowTest& isData) {
  std::optional<TableStart> best;
  for (const char separator : kSeparators) {
    // Split at its spaces, a title may look like a header.
    if (separator == ' ' && best) break;
    TableStart start{.rows = RowReader(text, separator)};
    for (int tried = 0; tried < kMostTitleRows && start.rows.next(start.header, true); ++tried) {
      if (!isHeader(start.header)) continue;
      if (!best || start.header.line < best->header.line) best = start;
      break;
    }
  }
  if (best || !isData) return best;
  for (const char separator : kSeparators) {
    TableRow first;
    if (RowReader(text, separator).next(first) && isData(first)) {
      return TableStart{.rows = RowReader(text, separator)};
    }
  }
  return std::nullopt;
}

void requireRowWidth(const TableRow& row, size_t width) {
  if (row.cells.size() <= width) return;
  throw InputError(concat("Line ", row.line, " has ", row.cells.size(), " cells, not ", width,
                          ". With decimal commas, separate the cells by tabs or semicolons."));
}

std::optional<Table> parseTable(std::string_view text, const RowTest& isHeader, const RowTest& isData) {
  const auto lines = static_cast<double>(std::ranges::count(text, '\n'));
  limits::require(limits::kTableLines, lines);
  requireMemory(20.0 * static_cast<double>(text.size()), "The table", "Check that it is the right file.");
  auto start = findTable(text, isHeader, isData);
  if (!start) return std::nullopt;
  Table table{.header = start->header, .separator = start->rows.separator()};
  for (TableRow row; start->rows.next(row);) {
    table.rows.push_back(row);
    requireRowWidth(row, (table.header.cells.empty() ? table.rows.front() : table.header).cells.size());
  }
  return table;
}

}  // namespace sourcescope
