#include <map>
#include <numbers>

#include "core/base/text.h"
#include "core/data/coils.h"
#include "core/io/layouts/layout_formats.h"
#include "core/io/table.h"

namespace sourcescope::layouts {
namespace {

using Triple = std::array<size_t, 3>;

struct Columns {
  std::optional<size_t> name;
  std::optional<Triple> position;
  std::optional<Triple> normal;
  std::optional<Triple> baseline;
  std::optional<size_t> coil;
  std::optional<size_t> theta;
  std::optional<size_t> phi;
  std::optional<size_t> radius;
  std::optional<LengthUnit> unit;

  [[nodiscard]] bool usable() const { return position || (theta && phi); }
};

std::optional<Triple> findTriple(const TableRow& header, std::initializer_list<std::string_view> patterns) {
  for (const std::string_view pattern : patterns) {
    const auto find = [&](std::string_view axis) { return header.find({replaceAll(pattern, "*", axis)}); };
    const auto x = find("x");
    const auto y = find("y");
    const auto z = find("z");
    if (x && y && z) return Triple{*x, *y, *z};
  }
  return std::nullopt;
}

Columns columnsOfHeader(const TableRow& header) {
  Columns columns{.name = header.find({"name", "label", "labels", "channel", "channelname", "chname",
                                       "electrode", "electrodename", "sensor", "site", "ch", "chan"}),
                  .position = findTriple(header, {"*", "p*", "pos*", "position*", "*pos"}),
                  .normal = findTriple(header, {"n*", "o*", "ori*", "normal*", "orientation*"}),
                  .baseline = findTriple(header, {"e*"}),
                  .coil = header.find({"coil", "coiltype"}),
                  .theta = header.find({"theta", "thetadeg", "theta°"}),
                  .phi = header.find({"phi", "phideg", "phi°"}),
                  .radius = header.find({"radius", "r"})};
  for (const std::string unit : {"m", "cm", "mm"}) {
    if (const auto position = findTriple(header, {"*" + unit, "*in" + unit})) {
      columns.position = position;
      columns.unit = lengthUnitNamed(unit);
    }
  }
  const bool firstIsOther = (!columns.position || std::ranges::count(*columns.position, 0) == 0) &&
                            columns.theta != 0 && columns.phi != 0 && columns.radius != 0 &&
                            (!columns.normal || columns.normal->front() != 0);
  if (!columns.name && firstIsOther) columns.name = 0;
  return columns;
}

bool isMissing(std::string_view cell) {
  const std::string key = columnKey(cell);
  return key.empty() || key == "na" || key == "nan" || key == "#na" || key == "null" || key == "?" ||
         key.find_first_not_of('-') == std::string::npos || key == "\u2013" || key == "\u2014";
}

// "t" for each text and "9" for each number, also for one that is marked as missing after the first cell.
std::string shapeOf(const TableRow& row) {
  std::string shape;
  for (const std::string& cell : row.cells) {
    if (!cell.empty()) shape += parseCellNumber(cell) || (!shape.empty() && isMissing(cell)) ? '9' : 't';
  }
  return shape;
}

Columns columnsOfData(const TableRow& row) {
  static const std::map<std::string, Columns> shapes{{"999", {.position = Triple{0, 1, 2}}},
                                                     {"t999", {0, Triple{1, 2, 3}}},
                                                     {"9999", {0, Triple{1, 2, 3}}},
                                                     {"999t", {3, Triple{0, 1, 2}}},
                                                     {"9999t", {4, Triple{1, 2, 3}}},
                                                     {"9t999", {1, Triple{2, 3, 4}}},
                                                     {"t999999", {0, Triple{1, 2, 3}, Triple{4, 5, 6}}},
                                                     {"999999", {{}, Triple{0, 1, 2}, Triple{3, 4, 5}}},
                                                     {"t99", {.name = 0, .theta = 1, .phi = 2}}};
  const auto found = shapes.find(shapeOf(row));
  return found == shapes.end() ? Columns{} : found->second;
}

// Without a header, empty cells are only padding.
std::optional<Table> bareTable(std::string_view text, const RowTest& isData, Warnings& warnings) {
  auto start = findTable(
      text, [](const TableRow&) { return false; }, isData);
  if (!start) start = findTable(text, isData);
  if (!start) return std::nullopt;
  Table table;
  if (!start->header.cells.empty()) {
    warnings.push_back(concat("What stands above line ", start->header.line, " is taken as a title."));
    table.rows.push_back(start->header);
  }
  for (TableRow row; start->rows.next(row);) table.rows.push_back(row);
  for (TableRow& row : table.rows) {
    std::erase(row.cells, "");
    if (row.cells.size() == 1) row.cells = splitOnSpace(std::string(row.cells[0]));
    requireRowWidth(row, table.rows.front().cells.size());
  }
  return table;
}

// Nothing if a coordinate is missing.
std::optional<Point> tripleAt(NumberReader& number, const TableRow& row,
                              const std::optional<Triple>& columns) {
  if (!columns || std::ranges::any_of(*columns, [&](size_t column) { return isMissing(row.cell(column)); }))
    return std::nullopt;
  Point point;
  for (Index axis = 0; axis < 3; ++axis) point[axis] = number(row, columns->at(axis));
  return point;
}

bool isPartlyMissing(const TableRow& row, const std::optional<Triple>& columns) {
  const auto missing = [&](size_t column) { return isMissing(row.cell(column)); };
  return columns && std::ranges::any_of(*columns, missing) && !std::ranges::all_of(*columns, missing);
}

void warnOfIncomplete(Layout& layout, const std::vector<std::string>& rows) {
  if (!rows.empty())
    layout.warnings.push_back(
        concat("A coordinate is missing, so these have no position: ", listSome(rows), "."));
}

std::string rowTitle(const TableRow& row, const std::string& name) {
  return name.empty() ? concat("line ", row.line) : concat(name, " (line ", row.line, ")");
}

// Electrodes may be numbered, but angles or coordinates in the place of names mean that the columns are
// others.
void refuseMeasuresAsNames(const Layout& layout) {
  size_t numbers = 0;
  bool counted = true;
  std::string example;
  for (const LayoutSensor& sensor : layout.sensors) {
    const auto value = parseCellNumber(sensor.name);
    if (!value) continue;
    ++numbers;
    // A spreadsheet may write a count as 1.0.
    const bool decimal = sensor.name.find_first_of(".,") != std::string::npos && !sensor.name.ends_with(".0");
    counted = counted && *value == static_cast<double>(numbers);
    if (example.empty() && (decimal || *value < 0)) example = sensor.name;
  }
  if (example.empty() || counted || 2 * numbers <= layout.sensors.size()) return;
  throw InputError(concat(
      "The sensors' names would be numbers such as ", example, ", so the columns are not ",
      "understood. Head them name, x, y and z or, if it is the CSD Toolbox's file, end its name in .csd."));
}

int coilAt(NumberReader& number, const TableRow& row, size_t column) {
  static const std::map<std::string, int> named{{"", 0},
                                                {"point", kPointCoil},
                                                {"magnetometer", kMagnetometerCoil},
                                                {"axial", kAxialGradiometerCoil},
                                                {"planar", 3012}};
  if (const auto found = named.find(columnKey(row.cell(column))); found != named.end()) return found->second;
  if (!parseNumber(row.cell(column))) {
    throw InputError(concat("Line ", row.line, " has the coil \"", row.cell(column),
                            "\". Give point, magnetometer, axial, planar or a FIF coil number."));
  }
  return static_cast<int>(std::clamp(number(row, column), 0.0, 1e6));
}

void addCartesian(Layout& layout, const Table& table, const Columns& columns) {
  NumberReader number;
  layout.unit = columns.unit;
  if (!columns.normal && table.header.find({"nx", "ny", "nz"}))
    throw InputError("An orientation needs all three columns nx, ny and nz. Add the missing one.");
  if (table.header.find({"sphtheta"})) layout.axes = "ALS";
  std::vector<std::string> incomplete;
  for (const TableRow& row : table.rows) {
    LayoutSensor sensor;
    if (columns.name) sensor.name = row.cell(*columns.name);
    sensor.position = tripleAt(number, row, columns.position);
    sensor.normal = tripleAt(number, row, columns.normal);
    sensor.baseline = tripleAt(number, row, columns.baseline);
    if (columns.coil) sensor.coil = coilAt(number, row, *columns.coil);
    if (isPartlyMissing(row, columns.position) || isPartlyMissing(row, columns.normal) ||
        isPartlyMissing(row, columns.baseline)) {
      incomplete.push_back(rowTitle(row, sensor.name));
      sensor.position.reset();
    }
    if (columnKey(sensor.name) != "total") layout.add(std::move(sensor));
  }
  warnOfIncomplete(layout, incomplete);
}

void addSpherical(Layout& layout, const Table& table, const Columns& columns) {
  NumberReader number;
  layout.axes = "RAS";
  if (!columns.radius) layout.unit = LengthUnit::Sphere;
  double greatest = 0;
  std::vector<std::string> incomplete;
  for (const TableRow& row : table.rows) {
    const std::string name(columns.name ? row.cell(*columns.name) : "");
    if (isMissing(row.cell(columns.theta.value_or(0))) || isMissing(row.cell(columns.phi.value_or(0))) ||
        (columns.radius && isMissing(row.cell(*columns.radius)))) {
      incomplete.push_back(rowTitle(row, name));
      layout.add({name});
      continue;
    }
    const double theta = number(row, columns.theta.value_or(0));
    const double phi = number(row, columns.phi.value_or(0));
    greatest = std::max({greatest, std::abs(theta), std::abs(phi)});
    const double radius = columns.radius ? number(row, *columns.radius) : 1;
    layout.add({name, radius * directionFromAngles(theta, phi)});
  }
  warnOfIncomplete(layout, incomplete);
  if (table.rows.size() > 1 && greatest <= 2 * std::numbers::pi)
    throw InputError("The angles are so small that they seem to be radians. Give them in degrees.");
}

}  // namespace

Layout readColumns(std::string_view text) {
  Layout layout;
  auto table = parseTable(text, [](const TableRow& row) { return columnsOfHeader(row).usable(); });
  if (!table)
    table = bareTable(
        text, [](const TableRow& row) { return columnsOfData(row).usable(); }, layout.warnings);
  if (!table) {
    throw InputError(
        "No table of positions was found. Give columns name, x, y and z, or name, theta and phi in degrees.");
  }
  const Columns columns =
      table->header.cells.empty() ? columnsOfData(table->rows.front()) : columnsOfHeader(table->header);
  // Without names, a row of missing values keeps the later electrodes in their order.
  if (columns.name)
    std::erase_if(table->rows, [](const TableRow& row) { return std::ranges::all_of(row.cells, isMissing); });
  (columns.position ? addCartesian : addSpherical)(layout, *table, columns);
  refuseMeasuresAsNames(layout);
  return layout;
}

Layout readPolar(std::string_view text) {
  Layout layout{.unit = LengthUnit::Sphere, .axes = "RAS"};
  const auto isData = [](const TableRow& row) {
    return shapeOf(row).starts_with("999") && shapeOf(row).size() <= 4;
  };
  const auto table = bareTable(text, isData, layout.warnings);
  if (!table)
    throw InputError("No positions were found. Each line needs a number, an angle, a radius and a name.");
  NumberReader number;
  for (const TableRow& row : table->rows) {
    // EEGLAB pads names with dots. Its angle runs clockwise from the nose, and its radius is in half turns.
    const std::string_view name = row.cell(3);
    const double angle = number(row, 1);
    layout.add({std::string(name.substr(0, name.find_last_not_of('.') + 1)),
                directionFromAngles(180 * number(row, 2), 90 - angle)});
  }
  return layout;
}

}  // namespace sourcescope::layouts
