#include "core/io/points_table.h"

#include <algorithm>
#include <array>

#include "core/base/text.h"
#include "core/io/table.h"

namespace sourcescope {
namespace {

// The columns that a header names for one axis, in any unit.
std::vector<size_t> pointColumns(const TableRow& header, char axis) {
  std::vector<size_t> columns;
  for (size_t column = 0; column < header.cells.size(); ++column) {
    const std::string key = columnKey(header.cells[column]);
    if (!key.starts_with(axis)) continue;
    const std::string unit = key.substr(1);
    if (unit.empty() || unit == "mm" || unit == "cm" || unit == "m") columns.push_back(column);
  }
  return columns;
}

size_t pointColumn(const TableRow& header, char axis) {
  if (header.cells.empty()) return axis - 'x';
  const std::vector<size_t> columns = pointColumns(header, axis);
  if (columns.size() > 1) throw InputError("Two columns have the same name x, y or z. Remove one.");
  const std::string unit = columnKey(header.cells[columns.front()]).substr(1);
  if (!unit.empty() && unit != "mm") {
    throw InputError(concat("The header gives ", unit, ". Convert the table to mm."));
  }
  return columns.front();
}

Points parseNormals(const TableRow& header, const std::vector<TableRow>& rows) {
  std::vector<size_t> columns;
  for (const char* key : {"nx", "ny", "nz"}) {
    for (size_t column = 0; column < header.cells.size(); ++column) {
      if (columnKey(header.cells[column]) == key) columns.push_back(column);
    }
  }
  if (columns.empty()) return {};
  if (columns.size() != 3) throw InputError("Orientations need the three columns nx, ny and nz, each once.");
  Points normals(3, rows.size());
  NumberReader number;
  for (Index i = 0; i < normals.cols(); ++i) {
    for (Index axis = 0; axis < 3; ++axis) normals(axis, i) = number(rows[i], columns[axis]);
    if (!std::isnormal(normals.col(i).norm()))
      throw InputError(
          concat("The orientation of point ", i + 1, " has no direction. Correct its nx, ny and nz."));
  }
  return normals.colwise().normalized();
}

PointsTable parsePoints(const std::string& text, bool withNormals) {
  const auto isHeader = [](const TableRow& row) {
    return std::ranges::none_of(std::string_view("xyz"),
                                [&](char c) { return pointColumns(row, c).empty(); });
  };
  // Without a header the first row must be numbers: an unknown header may mean another order or unit.
  const auto isData = [](const TableRow& row) {
    return row.cells.size() == 3 &&
           std::ranges::all_of(row.cells, [](const auto& c) { return parseCellNumber(c).has_value(); });
  };
  auto table = parseTable(text, isHeader, isData);
  if (!table) throw InputError("No columns x, y and z were found. Name them in a header row.");
  const std::array columns{pointColumn(table->header, 'x'), pointColumn(table->header, 'y'),
                           pointColumn(table->header, 'z')};
  std::erase_if(table->rows, [](const TableRow& row) {
    return join(row.cells, "").find_first_not_of('-') == std::string::npos;
  });
  if (table->rows.empty()) throw InputError("The table has no rows. Add one row for each point.");
  Points points(3, table->rows.size());
  NumberReader number;
  for (Index i = 0; i < points.cols(); ++i) {
    for (Index axis = 0; axis < 3; ++axis) points(axis, i) = number(table->rows[i], columns.at(axis));
  }
  PointsTable result{points * kMillimetre};
  if (withNormals) result.normals = parseNormals(table->header, table->rows);
  return result;
}

}  // namespace

Points openPoints(const Path& path) {
  return namingFile(path.string(), [&] { return parsePoints(readText(path), false).points; });
}

PointsTable openPointsTable(const Path& path) {
  return namingFile(path.string(), [&] { return parsePoints(readText(path), true); });
}

}  // namespace sourcescope
