#pragma once

#include <string>
#include <string_view>

// Writing text into CSV and TSV, so that it stays text in a spreadsheet.
namespace sourcescope {

/// Whether a spreadsheet would compute it: it starts with =, +, - or @, and is no negative number.
bool looksLikeFormula(std::string_view text);

/// With an apostrophe in front of what looks like a formula, and quoted as in RFC 4180 where it holds a
/// quote, a line break or one of `separators`. A space in front would not do: some spreadsheets trim it.
std::string tableCell(std::string_view text, std::string_view separators = ",;\t");

/// Undoes that apostrophe.
std::string_view withoutFormulaGuard(std::string_view cell);

}  // namespace sourcescope
